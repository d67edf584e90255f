// Become the only run that may write for a job. Any earlier owner is shut out from here on, and
// so are its lanes, once their commits in flight have ended.
// This also brings the job's node from format 1 to format 2, which is all that such a job needs.
//   $job            the job's name
//   $owner          this run's token
//   $seconds        how long others wait after this run's last sign of life
//   $definition     the job's source and output, as JSON
//   $names          under which it has ever written each declared output, such as nearType
//   $restored       if the node had been deleted, its runId, generation and definition
//   $extras         which of weight, items, partners, groups and titles it has ever written, if any
//   $formatVersion  the version of the stored format
MATCH (j:MicroClusterJob {job: $job})
SET j.owner = $owner, j.step = 0, j.leaseEnds = datetime.realtime() + duration({seconds: $seconds}),
    j.definition = CASE WHEN j.runId IS NULL THEN $definition ELSE j.definition END,
    j.formatVersion = $formatVersion, j.extras = $extras, j += $names, j += $restored
WITH j
CALL () {
  MATCH (lane:MicroClusterLane {job: $job})
  SET lane.owner = null
  DETACH DELETE lane
}
MATCH (run:MicroClusterRun {job: $job, status: 'publishing'})
SET run.status = 'abandoned'
