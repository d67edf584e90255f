// Say that a run has nothing left to do.
//   $job, $runId  the run
//   $seconds      how long it took to publish
MATCH (run:MicroClusterRun {`job`: $job, runId: $runId})
SET run.status = 'published', run.publishSeconds = $seconds, run.updatedAt = datetime()
