// The companies that bridge clusters, by the number of clusters that they belong to.
//   $job    the job's name
//   $limit  the most rows (20)
MATCH (n)-[:`IN_CLUSTER`]->(k:`MicroCluster` {`job`: $job})
WITH n, count(k) AS clusters
WHERE clusters > 1
WITH n, clusters, n.`ticker` AS key
ORDER BY clusters DESC, key
LIMIT $limit
RETURN key, n.`name` AS name, clusters,
       COLLECT {
         MATCH (n)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job}) RETURN k.id ORDER BY k.id
       } AS ids/*if partitioned:, n.`tenant` AS partition*/
