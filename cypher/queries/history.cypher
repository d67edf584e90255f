// A cluster's history, oldest first, as far back as runs are kept. The cluster may have ended.
//   $job  the job's name
//   $id   the cluster's id
MATCH (c:MicroClusterChange {clusterId: $id, job: $job})
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {job: $job, runId: c.runId})
WHERE c.generation <= j.generation/*if partitioned: AND run.partition = c.partition*/
RETURN CASE WHEN run.dated THEN run.asOf ELSE run.switchedAt END AS at, run.runId AS runId, c.kind AS change, c.size AS size,
       coalesce(c.joined, []) AS joined, coalesce(c.left, []) AS left,
       coalesce(c.related, []) AS related
ORDER BY c.generation
