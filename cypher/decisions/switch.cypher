// In the switch: keep on the current run the decisions that hold in its result. Their own nodes
// may come and go at any time, and count only from the next run on.
//   $job, $runId  the run
//   $rows         each [partition, the decisions as JSON]
CALL () {
  MATCH (earlier:MicroClusterRun {`job`: $job})
  WHERE earlier.inForce IS NOT NULL
  REMOVE earlier.inForce
}
UNWIND $rows AS own
MATCH (run:MicroClusterRun {job: $job, runId: $runId/*if partitioned:, partition: own[0]*/})
SET run.inForce = own[1]
