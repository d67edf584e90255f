// The edges among a cluster's members: those of the source, and those that polishing inferred.
//   $job  the job's name
//   $id   the cluster's id
MATCH (k:`MicroCluster` {job: $job, id: $id})
MATCH (a)-[:`IN_CLUSTER`]->(k)<-[:`IN_CLUSTER`]-(b)
WHERE a.`ticker` < b.`ticker`
WITH a, b, EXISTS { (a)-[r:`SHARES_DIRECTOR`]-(b) } AS observed
WHERE observed OR EXISTS { (a)-[:`POLISHED` {job: $job, observed: false}]-(b) }
RETURN a.`ticker` AS key, b.`ticker` AS other, observed
ORDER BY key, other
