// The largest clusters.
//   $job    the job's name
//   $limit  the most rows (20)
MATCH (k:`MicroCluster` {`job`: $job})
WHERE k.size >= 0
WITH k
ORDER BY k.job DESC, k.size DESC, k.density DESC, k.id
LIMIT $limit
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size, k.density AS density/*if partitioned:, k.partition AS partition*//*if items:,
       k.items AS items*//*if partners:, k.partners AS partners*/
