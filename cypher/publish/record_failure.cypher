// Say why a run stopped, and forget old runs that never switched. This needs no lease. A run that
// has switched keeps its status, since its clusters were shown.
//   $job, $run        as in record_run
//   $status, $reason  refused or failed, and the error's message
//   $keep             how many such runs to keep
//   $formatVersion    the version of the stored format
MATCH (j:MicroClusterJob {job: $job})
WHERE j.formatVersion <= $formatVersion
  AND NOT EXISTS { (later:MicroClusterRun {job: $job}) WHERE later.formatVersion > $formatVersion }
SET j.touchedAt = datetime()
MERGE (run:MicroClusterRun {job: $job, runId: $run.runId})
  ON CREATE SET run += $run
SET run.reason = $reason, run.updatedAt = datetime(),
    run.status = CASE WHEN run.switchedAt IS NULL THEN $status ELSE run.status END
WITH run
MATCH (old:MicroClusterRun {job: $job})
WHERE old.status IN ['refused', 'failed', 'abandoned']
WITH old
ORDER BY old.startedAt DESC
SKIP $keep
DETACH DELETE old
