// The cluster or group that a decision is to be about.
//   $job  the job's name
//   $id   its id
MATCH (k:`CLUSTER_OR_GROUP` {job: $job, id: $id})
RETURN k.members AS members, k.partition AS partition
