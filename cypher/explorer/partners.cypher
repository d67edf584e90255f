// The companies outside a cluster that two or more of its members have as a partner.
//   $job  the job's name
//   $id   the cluster's id
MATCH (k:`MicroCluster` {job: $job, id: $id})<-[:`IN_CLUSTER`]-(n)
MATCH (n)-[r:`SHARES_DIRECTOR`]-(partner:`Company`)
WHERE NOT EXISTS { (partner)-[:`IN_CLUSTER`]->(k) }
WITH partner, count(DISTINCT n) AS members
WHERE members > 1
RETURN partner.`ticker` AS key, partner.`name` AS name, members
ORDER BY members DESC, key
