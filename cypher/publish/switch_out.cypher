// In the switch: hide the clusters and groups that end.
//   $job  the job's name
//   $ids  their ids
MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/)
WHERE k.id IN $ids AND k.job = $job
REMOVE k:`MicroCluster`/*if groups::MicroClusterGroup*/
SET k:MicroClusterDissolved
