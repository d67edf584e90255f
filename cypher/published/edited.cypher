// Of some clusters and groups, what shows whether someone has edited them.
//   $job  the job's name
//   $ids  their ids
MATCH (k:`CLUSTER_OR_GROUP` {job: $job})
WHERE k.id IN $ids
WITH k, CASE WHEN k:`MicroCluster` AND NOT (k.size = COUNT { (k)<-[m:`IN_CLUSTER`]-() WHERE m.ties IS NOT NULL }
                                             AND k.size = COUNT { (k)<-[:`IN_CLUSTER`]-() })
             THEN [(k)<-[:`IN_CLUSTER`]-(n) WHERE n:`Company` | n.`ticker`] END AS linked
RETURN collect([
  k.id, k.name, CASE WHEN k.titledBy IS NOT NULL THEN k.title END, k.namesChecksum,
  linked, CASE WHEN linked IS NOT NULL THEN k.members END
]) AS clusters
