// Delete nodes that were staged and never shown, history that belongs to no run, and old digests.
//   $job      the job's name
//   $handles  their element ids
UNWIND $handles AS handle
MATCH (k)
WHERE elementId(k) = handle AND [k:MicroClusterStaged|MicroClusterChange|MicroClusterDigest, k.job] = [true, $job]
DETACH DELETE k
