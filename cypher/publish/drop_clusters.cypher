// Hide all of a job's clusters at once. From here on the job has no current run.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job})
REMOVE j.runId
WITH j
MATCH (k:`MicroCluster` {job: $job})
REMOVE k:`MicroCluster`
SET k:MicroClusterDissolved
