// Delete some of the job's relationships to hidden clusters and groups.
//   $job      the job's name
//   $handles  their element ids
UNWIND $handles AS handle
MATCH ()-[m]->(k)
WHERE elementId(m) = handle
  AND [m:`TO_CLUSTER`|PART_OF, k:MicroClusterStaged|MicroClusterAway|MicroClusterDissolved, k.job] = [true, true, $job]
DELETE m
