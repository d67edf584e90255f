// Delete a job's node. While retired clusters remain it stays, so that their ids are not used again.
//   $job, $owner  as in take_lease
WITH COUNT { (:MicroClusterRetired {job: $job}) } AS retired
OPTIONAL MATCH (j:MicroClusterJob {job: $job, owner: $owner})
FOREACH (_ IN CASE WHEN retired = 0 THEN [1] END | DETACH DELETE j)
RETURN retired
