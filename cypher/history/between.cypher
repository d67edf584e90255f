// The changes after one run and up to another, oldest first.
//   $job            the job's name
//   $since, $until  the ids of the two runs
//   $loose          1 lists the loose groups too
MATCH (j:MicroClusterJob {job: $job}), (late:MicroClusterRun {job: $job, runId: $until})
WITH j.generation AS newest, max(late.generation) AS high
OPTIONAL MATCH (early:MicroClusterRun {job: $job, runId: $since})
WITH newest, high, coalesce(max(early.generation), 0) AS low
MATCH (c:MicroClusterChange {`job`: $job})
WHERE low < c.generation <= newest AND c.runId <> $since AND (c.generation <= high OR c.runId = $until)
  AND coalesce(c.level, -1) < $loose
RETURN c.clusterId AS id, c.kind AS kind, c.name AS name,/*if titled: coalesce(c.title, c.name) AS title,*/
       c.size AS size, coalesce(c.joined, []) AS joined, coalesce(c.left, []) AS left/*if partitioned:,
       c.partition AS partition*/
ORDER BY c.generation
