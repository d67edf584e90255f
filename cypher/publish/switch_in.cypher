// In the switch: show the staged clusters and groups.
//   $job  the job's name
MATCH (k:MicroClusterStaged {job: $job})
REMOVE k:MicroClusterStaged/*if groups:
FOREACH (_ IN CASE WHEN k.id STARTS WITH 'g' THEN [1] END | SET k:MicroClusterGroup)
WITH k
WHERE NOT k.id STARTS WITH 'g'*/
SET k:`MicroCluster`
