// A job's hidden nodes that are still to be dealt with, and how much work each one is.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job})
WITH j, COLLECT { MATCH (run:MicroClusterRun {job: $job}) RETURN run.runId } AS runIds
CALL (j, runIds) {
  MATCH (k:MicroClusterAway {job: $job})
  OPTIONAL MATCH (standIn:`MicroCluster` {id: k.id})
  RETURN 'away' AS kind, k, COUNT { (k)--() } + 2 * coalesce(standIn.size, 0) AS work
  UNION ALL
  MATCH (k:MicroClusterStaged {job: $job})
  RETURN 'staged' AS kind, k, COUNT { (k)--() } AS work
  UNION ALL
  MATCH (k:MicroClusterDissolved {job: $job})
  RETURN 'dissolved' AS kind, k, COUNT { (k)--() } AS work
  UNION ALL
  MATCH (k:MicroClusterChange {job: $job})
  WHERE k.generation > j.generation OR NOT k.runId IN runIds
  RETURN 'change' AS kind, k, 0 AS work
}
RETURN kind, collect(elementId(k)) AS handles, collect(work + 1) AS work
