// The clusters that share members with a cluster.
//   $job  the job's name
//   $id   the cluster's id
MATCH (:`MicroCluster` {job: $job, id: $id})<-[:`IN_CLUSTER`]-(n)
      -[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
WITH k, n.`ticker` AS key
ORDER BY key
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size, collect(key) AS shared
ORDER BY size(shared) DESC, id
