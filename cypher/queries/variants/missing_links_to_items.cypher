// missing_links, in a two-sided job: a record and an item of one cluster that the source does not join.
//   $job    the job's name
//   $limit  the most rows
MATCH (a)-[m:`IN_CLUSTER`]->(k:`MicroCluster` {`job`: $job})<-[:`IN_CLUSTER` {side: 'item'}]-(b)
WHERE k.density < 1 AND m.side IS NULL AND NOT EXISTS { (a)-[r:`LINK`]-(b) }
RETURN a.`ticker` AS key, a.`name` AS name, b.`ticker` AS other, b.`name` AS otherName,
       max(k.density) AS density, count(k) AS sharedClusters/*if partitioned:, k.partition AS partition*/
ORDER BY density DESC, sharedClusters DESC, key, other
LIMIT $limit
