// Hide all of a job's clusters and groups at once. From here on it has no current run.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job})/*if whole:
REMOVE j.runId*/
WITH j/*if partitioned:
CALL () {
  MATCH (run:MicroClusterRun {`job`: $job, current: true})
  REMOVE run.current
}*/
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})
REMOVE k:`MicroCluster`/*if groups::MicroClusterGroup*/
SET k:MicroClusterDissolved
