// A company's closest peers: by shared clusters, then by the close ties that both have.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows (20)
MATCH (a:`Company` {`ticker`: $key})-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
MATCH (k)<-[:`IN_CLUSTER`]-(peer)
WHERE peer <> a
WITH a, peer, count(k) AS sharedClusters/*if weight:, [(a)-[r:`SHARES_DIRECTOR`]-(peer) | r] AS links*/
RETURN peer.`ticker` AS key, peer.`name` AS name, sharedClusters,
       COUNT {
         (a)-[:`POLISHED` {job: $job, observed: true}]-()
            -[:`POLISHED` {job: $job, observed: true}]-(peer)
       } AS sharedTies,
       EXISTS { (a)-[r:`SHARES_DIRECTOR`]-(peer) } AS linked/*if weight:, links.`amount` AS weight*/
ORDER BY sharedClusters DESC, sharedTies DESC, linked DESC, key
LIMIT $limit
