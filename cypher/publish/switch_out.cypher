// In the switch: hide the clusters and groups that end.
//   $job  the job's name
//   $ids  their ids
MATCH (k:`CLUSTER_OR_GROUP`)
WHERE k.id IN $ids AND k.job = $job
REMOVE k:`MicroCluster`/*if groups::MicroClusterGroup*/
SET k:MicroClusterDissolved
