// missing_links, without polished edges: members of one cluster that the source does not join.
//   $job    the job's name
//   $limit  the most rows
MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {`job`: $job})<-[:`IN_CLUSTER`]-(b)
WHERE k.density < 1 AND a.`ticker` < b.`ticker` AND NOT EXISTS { (a)-[r:`SHARES_DIRECTOR`]-(b) }
RETURN a.`ticker` AS key, a.`name` AS name, b.`ticker` AS other, b.`name` AS otherName,
       max(k.density) AS density, count(k) AS sharedClusters/*if partitioned:, k.partition AS partition*/
ORDER BY density DESC, sharedClusters DESC, key, other
LIMIT $limit
