// In the switch: make this run the current one.
//   $job, $runId, $generation  the run, and the number of its switch
//   $definition                the job's source and output, as JSON
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {job: $job, runId: $runId})
SET j.runId = $runId, j.generation = $generation, j.definition = $definition,
    run.switchedAt = coalesce(run.switchedAt, datetime()),
    run.generation = coalesce(run.generation, $generation)
WITH run
MATCH (earlier:MicroClusterRun {job: $job, status: 'catching_up'})
WHERE earlier <> run
SET earlier.status = 'superseded'
