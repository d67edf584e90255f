// Let the next run in at once.
//   $job, $owner  as in take_lease
MATCH (j:MicroClusterJob {job: $job})
SET j.touchedAt = datetime()
WITH j
WHERE j.owner = $owner
CALL () {
  MATCH (lane:MicroClusterLane {job: $job})
  SET lane.owner = null
  DETACH DELETE lane
}
SET j.revision = j.revision + j.revision % 2
REMOVE j.owner, j.step, j.leaseEnds
