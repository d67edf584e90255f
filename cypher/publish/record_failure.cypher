// Say why runs stopped, and forget old runs that never switched. This needs no lease. A run that
// has switched keeps its status, since its clusters were shown.
//   $job, $runs     as in record_runs, each skipped, or else refused or failed with its reason
//   $keep           how many such runs of each partition to keep
//   $formatVersion  the version of the stored format
MATCH (j:MicroClusterJob {job: $job})
WHERE j.formatVersion <= $formatVersion
  AND NOT EXISTS { (later:MicroClusterRun {job: $job}) WHERE later.formatVersion > $formatVersion }
SET j.touchedAt = datetime()
WITH j
CALL () {
  UNWIND $runs AS new
  MERGE (run:MicroClusterRun {job: $job, runId: new.runId/*if partitioned:, partition: new.partition*/})
    ON CREATE SET run += new
  SET run.reason = new.reason, run.updatedAt = datetime(),
      run.status = CASE WHEN run.switchedAt IS NULL THEN new.status ELSE run.status END
}
MATCH (old:MicroClusterRun {job: $job})
WHERE old.status IN ['refused', 'failed', 'abandoned', 'skipped']
WITH old
ORDER BY old.startedAt DESC
WITH old.partition AS partition, collect(old) AS runs
UNWIND runs[$keep..] AS old
DETACH DELETE old
