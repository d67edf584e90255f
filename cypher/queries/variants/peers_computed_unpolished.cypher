// peers, where the database holds neither the source's edges nor polished ones that stand for
// them. Of two sides, the peers are those on the same one.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows
MATCH (a:`Company` {`ticker`: $key})-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
MATCH (k)<-[:`IN_CLUSTER`]-(peer)
WHERE peer <> a/*if sided: AND peer.`isItem` = a.`isItem`*/
WITH a, peer, count(k) AS sharedClusters
RETURN peer.`ticker` AS key, peer.`name` AS name, sharedClusters
ORDER BY sharedClusters DESC, key
LIMIT $limit
