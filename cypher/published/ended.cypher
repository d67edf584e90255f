// The clusters and groups that ended within the kept history and have not come back, oldest first.
//   $job         the job's name
//   $generation  that of the plan, which is later than any that counts
MATCH (c:MicroClusterChange {`job`: $job})
WHERE 1 < c.generation < $generation AND c.kind IN ['dissolved', 'merged']
WITH c
WHERE NOT EXISTS {
  MATCH (later:MicroClusterChange {clusterId: c.clusterId})
  WHERE later.job = $job AND c.generation < later.generation < $generation
} AND NOT EXISTS { MATCH (k:`CLUSTER_OR_GROUP` {id: c.clusterId}) WHERE k.job = $job }
WITH c
ORDER BY c.generation, c.clusterId
RETURN c.`tenancy` AS partition, collect([c.clusterId, c.level, coalesce(c.left, [])]) AS ended
