// The polished edges among a cluster's members.
//   $job  the job's name
//   $id   the cluster's id
MATCH (k:`MicroCluster` {job: $job, id: $id})
MATCH (k)<-[:`IN_CLUSTER`]-(a)-[p:`POLISHED` {job: $job}]->(b)-[:`IN_CLUSTER`]->(k)
RETURN a.`ticker` AS key, b.`ticker` AS other, p.observed AS observed
ORDER BY key, other
