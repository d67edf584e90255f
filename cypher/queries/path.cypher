// A company's path through clusters and loose groups, oldest first. It may have left the source.
// A move without a time is one from before the oldest run that is kept.
//   $job  the job's name
//   $key  the company's key
MATCH (j:MicroClusterJob {job: $job})
// Whatever it joined in the first run, it is still in, or has left since.
WITH j, [/*if $node:id IN COLLECT {
  MATCH (n:`Company` {`ticker`: $node})-[:`TO_CLUSTER`]->(k)
  WHERE [k:`MicroCluster`|MicroClusterGroup, k.job] = [true, $job]
  RETURN k.id
}*/] AS linked
CALL (linked) {
  MATCH (c:MicroClusterChange {`job`: $job})
  WHERE c.generation > 1 AND CASE WHEN coalesce(c.level, 0) = 0 THEN $key IN c.joined OR $key IN c.left END
  RETURN c.clusterId AS id, null AS held
  UNION
  UNWIND linked AS id
  MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {id: id})
  WHERE $key IN k.members
  RETURN id, k AS held
  UNION
  // Only the lists of members know a node that has lost its relationships.
  UNWIND [own IN [linked] WHERE own = []] AS _
  MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {`job`: $job})
  WHERE CASE WHEN k:`MicroCluster` OR k.level = 0 THEN $key IN k.members END
  RETURN k.id AS id, k AS held
}
WITH j, id, head(collect(held)) AS held
WITH id, held, [c IN COLLECT { MATCH (c:MicroClusterChange {clusterId: id}) RETURN c }
                WHERE c.job = $job AND c.generation <= j.generation AND ($key IN c.joined OR $key IN c.left)] AS changes
CALL (held, changes) {
  UNWIND changes AS k
  MATCH (run:MicroClusterRun {job: $job, runId: k.runId})/*if partitioned:
  WHERE run.partition = k.partition*/
  RETURN k, k.generation AS generation, run, k.kind AS change,
         CASE WHEN $key IN k.joined THEN 'joined' ELSE 'left' END AS move
  UNION ALL
  UNWIND [k IN [held] WHERE k IS NOT NULL AND none(c IN changes WHERE coalesce($key IN c.joined, false))] AS k
  RETURN k, 0 AS generation, null AS run, null AS change, 'joined' AS move
}
RETURN CASE WHEN run.dated THEN run.asOf ELSE run.switchedAt END AS at, run.runId AS runId, move, id, k.name AS name,/*if titled:
       coalesce(k.title, k.name) AS title,*/ change/*if groups:, id STARTS WITH 'g' AS loose*//*if partitioned:,
       k.partition AS partition*/
ORDER BY generation, move DESC, id
