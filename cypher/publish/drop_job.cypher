// Delete a job's node. While retired clusters remain it must stay, or their ids would be used again.
//   $job, $owner  as in take_lease
MATCH (j:MicroClusterJob {job: $job, owner: $owner})
DETACH DELETE j
