// exposure, where the source's edges are computed.
//   $job       the job's name
//   $key       the company's key
//   $partners  the keys of its partners, as microclust worked them out
//   $limit     the most rows
MATCH (a:`Company` {`ticker`: $key})
MATCH (partner:`Company`)
WHERE partner.`ticker` IN $partners
MATCH (partner)-[:`IN_CLUSTER`]->(k:`MicroCluster` {`job`: $job})
WITH a, k, partner.`ticker` AS key
ORDER BY key
WITH a, k, collect(key) AS keys
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*/ size(keys) AS partners,
       toFloat(size(keys)) / size($partners) AS share,
       EXISTS { (a)-[:`IN_CLUSTER`]->(k) } AS member, keys
ORDER BY partners DESC, k.size DESC, id
LIMIT $limit
