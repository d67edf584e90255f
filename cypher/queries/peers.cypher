// The companies that are most like a company, with a score and the reasons.
// That ranking is the command's, and with output.peer_type it is stored. As it stands, this file
// lists the company's cluster-mates, or if it is in no cluster, those who share its rarest partners.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows (20)
MATCH (a:`Company` {`ticker`: $key})
WITH a, [(a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job}) | k] AS clusters
CALL (a, clusters) {
  UNWIND clusters AS k
  MATCH (k)<-[:`IN_CLUSTER`]-(peer)
  RETURN peer, 1 AS cluster, 1 AS place, null AS rarity
  UNION ALL
  MATCH (a)/*if in:<*/-[r:`SHARES_DIRECTOR`]-/*if out:>*/(partner:`Company`)
  WHERE partner <> a AND (clusters = []/*if !kept: OR true*/)
  WITH DISTINCT partner
  WITH partner, COLLECT {
    MATCH (partner)/*if out:<*/-[s:`SHARES_DIRECTOR`]-/*if in:>*/(other:`Company`)
    WHERE other <> partner
    RETURN DISTINCT other
  } AS others
  UNWIND others + partner AS peer/*if directed:
  WITH peer, partner, others WHERE peer <> partner*/
  RETURN peer, 0 AS cluster, 0 AS place,
         CASE WHEN peer <> partner THEN 1 / sqrt(size(others)) END AS rarity/*if placing:
  UNION ALL
  MATCH (a)-[:`NEAR_CLUSTER`]->(:`MicroCluster`|MicroClusterGroup {job: $job})
           <-[:`IN_CLUSTER`|`NEAR_CLUSTER`]-(peer)
  RETURN peer, 0 AS cluster, 1 AS place, null AS rarity*/
}
WITH a, clusters = [] AS alone, peer, sum(cluster) AS sharedClusters, max(place) = 1 AS samePlace,
     sum(toInteger(1e9 * rarity)) AS score, count(rarity) AS shared
WHERE peer <> a AND (alone OR sharedClusters > 0)
WITH a, alone, peer, sharedClusters, samePlace, shared, CASE WHEN alone THEN score END AS score
ORDER BY sharedClusters DESC, score DESC
// A hub has thousands. Only those that can still come among the first are looked at closely.
WITH a, alone, collect([peer, sharedClusters, samePlace, shared, score]) AS found
WITH a, alone, found, last(found[..$limit]) AS least,
     [(a)-[:`POLISHED` {job: $job, observed: true}]-(partner) | partner] AS partners
UNWIND [e IN found WHERE e[1] >= least[1] AND coalesce(e[4] >= least[4], true)] AS one
WITH a, alone, partners, one[0] AS peer, one[1] AS sharedClusters, one[2] AS samePlace, one[3] AS shared, one[4] AS score
WITH a, peer, sharedClusters, samePlace, score,
     CASE WHEN alone/*if !kept: OR true*/ THEN shared ELSE COUNT {
       (peer)-[:`POLISHED` {job: $job, observed: true}]-(partner) WHERE partner IN partners
     } END AS sharedTies/*if weight:, [(a)-[r:`SHARES_DIRECTOR`]-(peer) | r] AS links*/
WITH *, peer.`ticker` AS key, EXISTS { (a)-[r:`SHARES_DIRECTOR`]-(peer) } AS linked
ORDER BY sharedClusters DESC, score DESC, samePlace DESC, sharedTies DESC, linked DESC, key
LIMIT $limit
RETURN key, peer.`name` AS name, sharedClusters, sharedTies, linked/*if weight:,
       links.`amount` AS weight*//*if placing:, samePlace*//*if via:, COLLECT {
         MATCH (a)-[r:`SHARES_DIRECTOR`]-(partner:`Company`)-[s:`SHARES_DIRECTOR`]-(peer)
         WHERE NOT partner IN [a, peer]
         RETURN DISTINCT partner.`ticker` AS own ORDER BY own LIMIT 5
       } AS via*//*if described:, head(COLLECT {
         MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(peer)
         RETURN k.title ORDER BY k.size, k.id
       }) AS together*/
