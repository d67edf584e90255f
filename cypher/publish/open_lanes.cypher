// Replace the job's lanes, in each of which one writer works under its lease.
//   $job, $owner  as in take_lease
//   $lanes        how many
CALL () {
  MATCH (lane:MicroClusterLane {job: $job})
  SET lane.owner = null
  DETACH DELETE lane
}
UNWIND range(0, $lanes - 1) AS number
CREATE (:MicroClusterLane {job: $job, owner: $owner, lane: number, step: 0})
