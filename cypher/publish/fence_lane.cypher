// Opens every transaction of a lane, as publish/fence does for the lease itself.
//   $job, $owner  as in take_lease
//   $lane         the lane's number
//   $step         the transaction's number within the lane
MATCH (lane:MicroClusterLane {job: $job, lane: $lane})
SET lane.touchedAt = datetime()
WITH lane
WHERE lane.owner = $owner
WITH lane, lane.step < $step AS due
SET lane.step = $step
RETURN due
