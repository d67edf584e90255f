// What changed in the current run, which is last night's on a nightly schedule.
//   $job    the job's name
//   $limit  the most rows (100)
MATCH (j:MicroClusterJob {job: $job})
MATCH (run:MicroClusterRun {job: $job, runId: j.runId})
UNWIND range(run.generation, j.generation) AS generation
MATCH (c:MicroClusterChange {job: $job, generation: generation})
RETURN c.clusterId AS id, c.kind AS change, c.name AS name, c.size AS size,
       coalesce(c.joined, []) AS joined, coalesce(c.left, []) AS left,
       coalesce(c.related, []) AS related
ORDER BY size(joined) + size(left) DESC, id
LIMIT $limit
