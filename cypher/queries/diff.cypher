// What changed between two runs or times, all told. A move that was undone does not show.
//   $job    the job's name
//   $since  a run's id, or a time (previous)
//   $until  the same (now)
//   $loose  1 lists the loose groups too (0)
//   $limit  the most rows (1000)
MATCH (j:MicroClusterJob {job: $job}), (late:MicroClusterRun {job: $job, runId: $until})
WITH j.generation AS newest, max(late.generation) AS high
OPTIONAL MATCH (early:MicroClusterRun {job: $job, runId: $since})
WITH newest, high, coalesce(max(early.generation), 0) AS low
MATCH (c:MicroClusterChange {`job`: $job})
WHERE low < c.generation <= newest AND c.runId <> $since AND (c.generation <= high OR c.runId = $until)
  AND coalesce(c.level, -1) < $loose
WITH c
ORDER BY c.generation
WITH c.clusterId AS id, collect(c) AS changes
WITH id, head(changes).kind AS first, last(changes) AS k,
     reduce(net = {joined: [], left: []}, c IN changes | {
       joined: [key IN net.joined WHERE NOT key IN coalesce(c.left, [])]
             + [key IN coalesce(c.joined, []) WHERE NOT key IN net.left],
       left: [key IN net.left WHERE NOT key IN coalesce(c.joined, [])]
           + [key IN coalesce(c.left, []) WHERE NOT key IN net.joined]
     }) AS net
WHERE net.joined + net.left <> []
RETURN id, CASE WHEN first IN ['born', 'split'] THEN first
                WHEN k.kind IN ['born', 'split'] THEN 'changed' ELSE k.kind END AS change,
       k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*/ k.size AS size,
       COLLECT { UNWIND net.joined AS key RETURN key ORDER BY key } AS joined,
       COLLECT { UNWIND net.left AS key RETURN key ORDER BY key } AS left/*if partitioned:,
       k.partition AS partition*/
ORDER BY size(joined) + size(left) DESC, id
LIMIT $limit
