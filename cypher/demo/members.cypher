// The keys of each cluster's members.
//   $job  the job's name
MATCH (k:`MicroCluster` {job: $job})
RETURN [(n)-[:`IN_CLUSTER`]->(k) | n.`ticker`] AS members
