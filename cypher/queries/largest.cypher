// The largest clusters.
//   $job    the job's name
//   $limit  the most rows (20)
MATCH (k:`MicroCluster` {`job`: $job})
RETURN k.id AS id, k.name AS name, k.size AS size, k.density AS density/*if partitioned:, k.partition AS partition*/
ORDER BY size DESC, density DESC, id
LIMIT $limit
