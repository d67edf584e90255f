// What each partition's next run must know of its current one, by the names of `Run`'s fields.
//   $job  the job's name
MATCH (run:MicroClusterRun {`job`: $job, current: true})
RETURN collect(run {
  .job, .partition, .measure, .threshold, .method, .clusters, .search, .release,
  run_id: run.runId, min_common: run.minCommon, as_of: toString(CASE WHEN run.dated THEN run.asOf ELSE run.switchedAt END),
  started_at: toString(run.startedAt), source_nodes: run.sourceNodes, source_edges: run.sourceEdges
}) AS runs
