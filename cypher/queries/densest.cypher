// The clusters with the largest share of their pairs joined in the source.
//   $job      the job's name
//   $minSize  the fewest members (3)
//   $limit    the most rows (20)
MATCH (k:`MicroCluster` {`job`: $job})
WHERE k.density >= 0 AND k.size >= $minSize
WITH k
ORDER BY k.job DESC, k.density DESC, k.size DESC, k.id
LIMIT $limit
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size, k.density AS density/*if partitioned:, k.partition AS partition*//*if items:,
       k.items AS items*//*if partners:, k.partners AS partners*/
