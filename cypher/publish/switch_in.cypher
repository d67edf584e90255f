// In the switch: show the staged clusters.
//   $job  the job's name
MATCH (k:MicroClusterStaged {job: $job})
REMOVE k:MicroClusterStaged
SET k:`MicroCluster`
