// peers, where the source's edges are computed. Any that polishing kept stand for them, and shared
// items for shared partners. Of two sides, the peers are those on the same one.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows
MATCH (a:`Company` {`ticker`: $key})
WITH a, [(a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job}) | k] AS clusters
CALL (a, clusters) {
  UNWIND clusters AS k
  MATCH (k)<-[:`IN_CLUSTER`]-(peer)
  RETURN peer, 1 AS cluster, 1 AS place, null AS rarity/*if itemNodes:
  UNION ALL
  MATCH (a)-[r:`LINK`]-(item)
  WHERE clusters = []
  WITH DISTINCT item
  WITH item, COLLECT { MATCH (other:`Company`)-[s:`LINK`]-(item) RETURN DISTINCT other } AS others
  UNWIND others AS peer
  RETURN peer, 0 AS cluster, 0 AS place, 1 / sqrt(size(others)) AS rarity*//*if placing:
  UNION ALL
  MATCH (a)-[:`NEAR_CLUSTER`]->(:`MicroCluster`|MicroClusterGroup {job: $job})
           <-[:`IN_CLUSTER`|`NEAR_CLUSTER`]-(peer)
  RETURN peer, 0 AS cluster, 1 AS place, null AS rarity*/
}
WITH a, clusters = [] AS alone, peer, sum(cluster) AS sharedClusters, max(place) = 1 AS samePlace,
     sum(toInteger(1e9 * rarity)) AS score, count(rarity) AS shared
WHERE peer <> a AND (alone OR sharedClusters > 0)/*if sided:
  AND peer.`isItem` = a.`isItem`*//*if partitioned:
  AND coalesce(peer.`tenant` = a.`tenant`, true)*/
RETURN peer.`ticker` AS key, peer.`name` AS name, sharedClusters/*if kept:,
       CASE WHEN alone THEN shared ELSE COUNT {
         (a)-[:`POLISHED` {job: $job, observed: true}]-()
            -[:`POLISHED` {job: $job, observed: true}]-(peer)
       } END AS sharedTies,
       EXISTS { (a)-[:`POLISHED` {job: $job, observed: true}]-(peer) } AS linked*//*if placing:,
       samePlace*/
ORDER BY sharedClusters DESC, score DESC, samePlace DESC,/*if kept: sharedTies DESC, linked DESC,*/ key
LIMIT $limit
