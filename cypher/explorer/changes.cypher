// What a run changed, the largest change first.
//   $job    the job's name
//   $runId  the run's id
//   $kinds  the kinds of change to list
MATCH (c:MicroClusterChange {`job`: $job, runId: $runId})
WHERE c.kind IN $kinds AND c.level IS NULL
RETURN c.clusterId AS id, c.kind AS change, c.name AS name, c.size AS size,
       coalesce(c.joined, []) AS joined, coalesce(c.left, []) AS left
ORDER BY size(joined) + size(left) DESC, id
