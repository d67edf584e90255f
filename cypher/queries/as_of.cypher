// The clusters as they were at an earlier time, from undoing the changes since.
//   $job    the job's name
//   $at     a run's id, or a time
//   $loose  1 lists the loose groups too (0)
//   $limit  the most rows (1000)
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {job: $job, runId: $at})
WITH j.generation AS newest, max(run.generation) AS reached
CALL (newest, reached) {
  // Of those that have stayed as they were, only the largest can be among the rows.
  CALL (newest, reached) {
    MATCH (k:`MicroCluster` {`job`: $job})
    WHERE k.size >= 0
    WITH k ORDER BY k.job DESC, k.size DESC, k.id
    WITH k WHERE none(c IN COLLECT { MATCH (c:MicroClusterChange {clusterId: k.id}) RETURN c }
                      WHERE reached < c.generation <= newest AND c.runId <> $at)
    RETURN k LIMIT $limit/*if groups:
    UNION
    UNWIND range(0, $loose - 1) AS level
    MATCH (k:MicroClusterGroup {`job`: $job, level: level})
    RETURN k*/
    UNION
    UNWIND range(reached + 1, newest) AS generation
    MATCH (c:MicroClusterChange {`job`: $job, generation: generation})
    WHERE c.runId <> $at AND coalesce(c.level, -1) < $loose
    WITH DISTINCT c.clusterId AS id
    MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {id: id})
    RETURN k
  }
  RETURN k.id AS id, newest + 1 AS generation, k AS record, k.members AS gains, [] AS losses
  UNION ALL
  UNWIND range(reached + 1, newest) AS generation
  MATCH (c:MicroClusterChange {`job`: $job, generation: generation})
  WHERE c.runId <> $at AND coalesce(c.level, -1) < $loose
  RETURN c.clusterId AS id, generation, c AS record,
         coalesce(c.left, []) AS gains, coalesce(c.joined, []) AS losses
}
WITH reached, id, {record: record, gains: gains, losses: losses} AS step
ORDER BY generation DESC
WITH reached, id, collect(step) AS steps
WITH reached, id, last(steps).record AS next,
     reduce(keys = [], s IN steps | [key IN keys WHERE NOT key IN s.losses] + s.gains) AS members
WHERE members <> []
WITH reached, id, next, members
ORDER BY size(members) DESC, id
LIMIT $limit
WITH id, members, coalesce(head(COLLECT {
  MATCH (c:MicroClusterChange {clusterId: id, job: $job})
  WHERE next:MicroClusterChange AND c.generation < next.generation
  RETURN c ORDER BY c.generation DESC
}), next) AS k
RETURN id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*/ size(members) AS size,
       COLLECT { UNWIND members AS key RETURN key ORDER BY key } AS members/*if partitioned:,
       k.partition AS partition*/
ORDER BY size DESC, id
