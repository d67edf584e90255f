// The changes of a job's clusters, newest first and then largest first, and how many there are.
//   $job         the job's name
//   $generation  the job's generation; later changes are only staged
//   $level       -1 for the clusters, or 0 for the loose groups
//   $limit       the most changes
MATCH (c:MicroClusterChange {`job`: $job})
WHERE c.generation <= $generation AND coalesce(c.level, -1) = $level
WITH count(c) AS total
RETURN total, COLLECT {
  MATCH (c:MicroClusterChange {`job`: $job})
  WHERE c.generation <= $generation AND coalesce(c.level, -1) = $level
  WITH c, coalesce(c.joined, []) AS joined, coalesce(c.left, []) AS left
  ORDER BY c.generation DESC, size(joined) + size(left) DESC, c.clusterId
  LIMIT $limit
  RETURN {run: c.runId, id: c.clusterId, kind: c.kind, name: coalesce(c.title, c.name), size: c.size,
          joined: joined, left: left, related: coalesce(c.related, [])/*if partitioned:,
          partition: c.partition*/}
} AS changes
