// Delete a job's node. It stays while retired clusters or decisions do, or ids would be used again.
//   $job, $owner  as in take_lease
MATCH (j:MicroClusterJob {job: $job, owner: $owner})
DETACH DELETE j
