// In the switch: make this run the current one.
//   $job, $runId, $generation  the run, and the number of its switch
//   $status                    published, or catching_up
//   $definition                the job's source and output, as JSON. The run keeps a spare copy.
MATCH (j:MicroClusterJob {job: $job})
SET j.runId = $runId, j.generation = $generation, j.definition = $definition
WITH j
CALL () {
  MATCH (earlier:MicroClusterRun {`job`: $job/*if partitioned:, current: true*/})
  WHERE earlier.runId <> $runId AND (earlier.status = 'catching_up'/*if partitioned: OR earlier.current*/)
  SET earlier.status = CASE earlier.status WHEN 'catching_up' THEN 'superseded' ELSE earlier.status END/*if partitioned:
  REMOVE earlier.current*/
}
MATCH (run:MicroClusterRun {`job`: $job, runId: $runId})
SET run.status = $status, run.definition = $definition, run.updatedAt = datetime(),/*if partitioned: run.current = true,*/
    run.switchedAt = coalesce(run.switchedAt, datetime()),
    run.generation = coalesce(run.generation, $generation),
    j.asOf = CASE WHEN run.dated THEN run.asOf END, j.asOfGiven = CASE WHEN run.dated THEN run.asOfGiven END
