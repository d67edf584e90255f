// Hide all of a job's clusters at once.
//   $job  the job's name
MATCH (k:`MicroCluster` {job: $job})
REMOVE k:`MicroCluster`
SET k:MicroClusterDissolved
