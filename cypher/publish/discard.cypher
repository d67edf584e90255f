// Delete nodes that were staged and never shown, and history that belongs to no run.
//   $job      the job's name
//   $handles  their element ids
UNWIND $handles AS handle
MATCH (k)
WHERE elementId(k) = handle AND [k:MicroClusterStaged|MicroClusterChange, k.job] = [true, $job]
DETACH DELETE k
