// The runs that are kept, newest first, with the figures behind the trends.
//   $job  the job's name
MATCH (run:MicroClusterRun {`job`: $job})
RETURN run.runId AS runId,/*if partitioned: run.partition AS partition,*/ run.startedAt AS startedAt,/*if asOf: run.asOf AS asOf,*/ run.status AS status,
       coalesce(CASE WHEN run.dated THEN run.asOf END, run.switchedAt, run.startedAt) AS at,
       run.threshold AS threshold, run.sourceEdges AS sourceEdges,
       run.polishedEdges AS polishedEdges, run.clusters AS clusters,
       run.memberships AS memberships, run.born + run.split AS new, run.changed AS changed,
       run.dissolved + run.merged AS ended, run.reason AS reason,
       run.extractSeconds + run.clusterSeconds + run.planSeconds + run.publishSeconds AS seconds
ORDER BY startedAt DESC
