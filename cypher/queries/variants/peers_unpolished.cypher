// peers, without polished edges or under a direction: every partner in the source is a tie.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows
MATCH (a:`Company` {`ticker`: $key})-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
MATCH (k)<-[:`IN_CLUSTER`]-(peer)
WHERE peer <> a
WITH a, peer, count(k) AS sharedClusters
RETURN peer.`ticker` AS key, peer.`name` AS name, sharedClusters,
       COUNT {
         MATCH (a)/*if in:<*/-[r:`SHARES_DIRECTOR`]-/*if out:>*/(partner:`Company`)
               /*if out:<*/-[s:`SHARES_DIRECTOR`]-/*if in:>*/(peer)
         WHERE NOT partner IN [a, peer]
         RETURN DISTINCT partner
       } AS sharedTies,
       EXISTS { (a)-[r:`SHARES_DIRECTOR`]-(peer) } AS linked
ORDER BY sharedClusters DESC, sharedTies DESC, linked DESC, key
LIMIT $limit
