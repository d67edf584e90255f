// What changed in the current run, which is last night's on a nightly schedule.
//   $job    the job's name
//   $limit  the most rows (100)
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {`job`: $job})
WHERE run.current OR run.runId = j.runId AND run.switchedAt IS NOT NULL
WITH j, run.runId AS runId, min(run.generation) AS first/*if partitioned:,
     collect(run.partition) AS partitions*/
UNWIND range(first, j.generation) AS generation
MATCH (c:MicroClusterChange {job: $job, generation: generation, runId: runId})
WHERE c.level IS NULL/*if partitioned: AND c.partition IN partitions*/
RETURN c.clusterId AS id, c.kind AS change, c.name AS name,/*if titled: coalesce(c.title, c.name) AS title,*/ c.size AS size,
       coalesce(c.joined, []) AS joined, coalesce(c.left, []) AS left,
       coalesce(c.related, []) AS related/*if partitioned:, c.partition AS partition*/
ORDER BY size(joined) + size(left) DESC, id
LIMIT $limit
