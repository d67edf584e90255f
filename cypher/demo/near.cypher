// The company that is nearest to a cluster without being in one.
//   $job  the job's name
MATCH (n)-[m:`NEAR_CLUSTER`]->(:`MicroCluster` {job: $job})
RETURN n.`ticker` AS key, n.`name` AS name
ORDER BY m.strength DESC, key
LIMIT 1
