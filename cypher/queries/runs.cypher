// The status of the latest runs, newest first.
//   $job    the job's name
//   $limit  the most rows (10)
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {`job`: $job})
RETURN run.runId AS runId,/*if partitioned: run.partition AS partition,*/ run.status AS status,
       coalesce(run.current, run.runId = j.runId AND run.switchedAt IS NOT NULL, false) AS current,
       run.threshold AS threshold, run.sourceEdges AS sourceEdges, run.clusters AS clusters,
       run.born + run.split AS new, run.dissolved + run.merged AS ended, run.changed AS changed,
       run.reason AS reason/*if asOf:, run.asOf AS asOf*/
ORDER BY run.startedAt DESC/*if partitioned:, reason IS NULL, partition*/
LIMIT $limit
