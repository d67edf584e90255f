// Likely missing links: pairs that polishing joined, those in the densest clusters first.
//   $job    the job's name
//   $limit  the most rows (20)
MATCH (k:`MicroCluster` {`job`: $job})
WHERE k.density < 1 AND k.size >= 0
WITH k
ORDER BY k.density DESC
WITH collect(k) AS densest
// The first rows all come from clusters as dense as the one that completes them.
CALL (densest) {
  UNWIND densest AS k
  MATCH (k)<-[:`IN_CLUSTER`]-(a)-[p:`POLISHED` {`job`: $job, observed: false}]->(b)
  WHERE [EXISTS { (b)-[:`IN_CLUSTER`]->(k) }] = [true]
  WITH DISTINCT p
  LIMIT $limit
  WITH last(collect(p)) AS p
  MATCH (a)-[p]->(b), (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(b)
  RETURN max(k.density) AS least
}
UNWIND [k IN densest WHERE k.density >= least] AS k
MATCH (k)<-[:`IN_CLUSTER`]-(a)-[p:`POLISHED` {`job`: $job, observed: false}]->(b)
WHERE [EXISTS { (b)-[:`IN_CLUSTER`]->(k) }] = [true]
WITH DISTINCT a, b, p
MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(b)
RETURN a.`ticker` AS key, a.`name` AS name, b.`ticker` AS other, b.`name` AS otherName,
       max(k.density) AS density, count(k) AS sharedClusters/*if partitioned:, k.partition AS partition*/
ORDER BY density DESC, sharedClusters DESC, key, other
LIMIT $limit
