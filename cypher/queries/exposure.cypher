// A company's exposure: the clusters that its partners are in.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows (20)
MATCH (a:`Company` {`ticker`: $key})
MATCH (a)/*if in:<*/-[r:`SHARES_DIRECTOR`]-/*if out:>*/(partner:`Company`)
WHERE partner <> a
WITH a, partner, collect(r) AS links
ORDER BY partner.`ticker`
WITH a, collect({node: partner, links: links}) AS partners
UNWIND partners AS one
WITH a, size(partners) AS total, one.node AS partner, one.links AS links
MATCH (partner)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
WITH a, total, k, collect(partner.`ticker`) AS keys/*if weight:,
     reduce(every = [], some IN collect(links) | every + some) AS links*/
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*/ size(keys) AS partners,
       toFloat(size(keys)) / total AS share,/*if weight: links.`amount` AS weight,*/
       EXISTS { (a)-[:`IN_CLUSTER`]->(k) } AS member, keys
ORDER BY partners DESC, k.size DESC, id
LIMIT $limit
