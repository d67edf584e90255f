// A company's peers as Python has ranked them, with the clusters that they share.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows
//   $found  if the job stores no peers: each with the properties of a PEER, and its end's handle
MATCH (a:`Company` {`ticker`: $key})/*if $found:
UNWIND $found AS p
MATCH (peer)
WHERE elementId(peer) = p.handle*//*if !$found:-[p:`PEER` {`job`: $job}]->(peer)*/
WITH a, p, peer, COLLECT {
  MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(peer)
  RETURN k ORDER BY k.size, k.id
} AS clusters/*if weighed:, [(a)-[r:`SHARES_DIRECTOR`]-(peer) | r] AS links*/
ORDER BY p.rank
LIMIT $limit
RETURN peer.`ticker` AS key, peer.`name` AS name, p.score AS score, size(clusters) AS sharedClusters,
       p.shared AS sharedTies, p.linked AS linked/*if weighed:, links.`amount` AS weight*//*if placing:,
       EXISTS {
         (a)-[:`IN_CLUSTER`|`NEAR_CLUSTER`]->(:`MicroCluster`|MicroClusterGroup {job: $job})
            <-[:`IN_CLUSTER`|`NEAR_CLUSTER`]-(peer)
       } AS samePlace*/, p.via AS via/*if decided:, p.decision AS decision*//*if combined:, p.signals AS signals*//*if described:,
       head(clusters).title AS together*/
