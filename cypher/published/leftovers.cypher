// A job's hidden nodes that are still to be dealt with, and how much work each one is.
//   $job      the job's name
//   $history  whether to look for the changes of runs that are no longer kept
MATCH (j:MicroClusterJob {job: $job})
WITH j.generation AS newest
CALL (newest) {
  MATCH (k:MicroClusterAway {job: $job})
  OPTIONAL MATCH (standIn:`CLUSTER_OR_GROUP` {id: k.id})
  RETURN 'away' AS kind, k, COUNT { (k)--() } + 2 * COUNT { (standIn)--() } AS work
  UNION ALL
  MATCH (k:MicroClusterStaged {job: $job})
  RETURN 'staged' AS kind, k, COUNT { (k)--() } AS work
  UNION ALL
  MATCH (k:MicroClusterDissolved {job: $job})
  RETURN 'dissolved' AS kind, k, COUNT { (k)--() } AS work
  UNION ALL
  MATCH (k:MicroClusterChange {job: $job})
  WHERE k.generation > newest
  RETURN 'change' AS kind, k, 1 AS work
  UNION ALL
  UNWIND CASE WHEN $history THEN [1] END AS _
  OPTIONAL MATCH (run:MicroClusterRun {job: $job})
  WITH _, /*if partitioned:run.partition AS partition, */min(run.generation) AS oldest
  MATCH (k:MicroClusterChange {job: $job/*if partitioned:, partition: partition*/})/*if partitioned:
  USING INDEX k:MicroClusterChange(job, partition, generation)*/
  WHERE k.generation < coalesce(oldest, newest + 1)
  RETURN 'change' AS kind, k, 1 AS work
}
RETURN kind, collect(elementId(k)) AS handles, collect(work + 1) AS work, collect(k.id) AS ids
