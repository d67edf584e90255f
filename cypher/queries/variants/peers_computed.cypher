// peers, where the source's edges are computed: those that polishing kept stand for them.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows
MATCH (a:`Company` {`ticker`: $key})-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
MATCH (k)<-[:`IN_CLUSTER`]-(peer)
WHERE peer <> a
WITH a, peer, count(k) AS sharedClusters
RETURN peer.`ticker` AS key, peer.`name` AS name, sharedClusters,
       COUNT {
         (a)-[:`POLISHED` {job: $job, observed: true}]-()
            -[:`POLISHED` {job: $job, observed: true}]-(peer)
       } AS sharedTies,
       EXISTS { (a)-[:`POLISHED` {job: $job, observed: true}]-(peer) } AS linked
ORDER BY sharedClusters DESC, sharedTies DESC, linked DESC, key
LIMIT $limit
