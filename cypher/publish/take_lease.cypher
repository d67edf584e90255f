// Become the only run that may write for a job. Any earlier owner is shut out from here on.
//   $job         the job's name
//   $owner       this run's token
//   $seconds     how long others wait after this run's last sign of life
//   $definition  the job's source and output, as JSON
MATCH (j:MicroClusterJob {job: $job})
SET j.owner = $owner, j.step = 0, j.leaseEnds = datetime.realtime() + duration({seconds: $seconds}),
    j.definition = CASE WHEN j.runId IS NULL THEN $definition ELSE j.definition END
WITH j
MATCH (run:MicroClusterRun {job: $job, status: 'publishing'})
SET run.status = 'abandoned'
