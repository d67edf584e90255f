// The job's clusters and groups, in any partition, that have one of some members.
//   $job   the job's name
//   $keys  the members' keys
MATCH (k:`CLUSTER_OR_GROUP` {job: $job})
WHERE any(key IN k.members WHERE key IN $keys)
RETURN k.`tenancy` AS partition, k.members AS members, CASE WHEN NOT k:`MicroCluster` THEN 0 END AS level
