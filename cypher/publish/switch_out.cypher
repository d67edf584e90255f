// In the switch: hide the clusters that end.
//   $job  the job's name
//   $ids  their ids
MATCH (k:`MicroCluster`)
WHERE k.id IN $ids AND k.job = $job
REMOVE k:`MicroCluster`
SET k:MicroClusterDissolved
