// Likely missing links: pairs that polishing joined, those in the densest clusters first.
//   $job    the job's name
//   $limit  the most rows (20)
MATCH (a)-[p:`POLISHED` {`job`: $job, observed: false}]->(b)
MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(b)
RETURN a.`ticker` AS key, a.`name` AS name, b.`ticker` AS other, b.`name` AS otherName,
       max(k.density) AS density, count(k) AS sharedClusters/*if partitioned:, k.partition AS partition*/
ORDER BY density DESC, sharedClusters DESC, key, other
LIMIT $limit
