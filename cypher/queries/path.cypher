// A company's path through clusters and loose groups, oldest first. It may have left the source.
// A move without a time is one from before the oldest run that is kept.
//   $job  the job's name
//   $key  the company's key
MATCH (j:MicroClusterJob {job: $job})
CALL (j) {
  MATCH (k:MicroClusterChange {`job`: $job})
  WHERE k.generation <= j.generation AND coalesce(k.level, 0) = 0 AND ($key IN k.joined OR $key IN k.left)
  MATCH (run:MicroClusterRun {job: $job, runId: k.runId})/*if partitioned:
  WHERE run.partition = k.partition*/
  RETURN k.clusterId AS id, k, k.generation AS generation, run, k.kind AS change,
         CASE WHEN $key IN k.joined THEN 'joined' ELSE 'left' END AS move
  UNION ALL
  MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {`job`: $job})
  WHERE $key IN k.members AND (NOT k.id STARTS WITH 'g' OR k.level = 0) AND NOT EXISTS {
    MATCH (c:MicroClusterChange {clusterId: k.id, job: $job})
    WHERE c.generation <= j.generation AND $key IN c.joined
  }
  RETURN k.id AS id, k, 0 AS generation, null AS run, null AS change, 'joined' AS move
}
RETURN CASE WHEN run.dated THEN run.asOf ELSE run.switchedAt END AS at, run.runId AS runId, move, id, k.name AS name,/*if titled:
       coalesce(k.title, k.name) AS title,*/ change/*if groups:, id STARTS WITH 'g' AS loose*//*if partitioned:,
       k.partition AS partition*/
ORDER BY generation, move DESC, id
