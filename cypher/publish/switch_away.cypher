// In the switch: hide each continuing cluster that has a staged stand-in, and lend the stand-in the
// properties and labels that users added.
//   $job  the job's name
//   $ids  their ids
MATCH (standIn:MicroClusterStaged {job: $job})
WHERE standIn.id IN $ids
MATCH (k:`CLUSTER_OR_GROUP` {job: $job, id: standIn.id})
WITH k, standIn, properties(standIn) AS own
REMOVE k:`MicroCluster`/*if groups::MicroClusterGroup*/
SET k:MicroClusterAway, standIn += properties(k)
SET standIn += own, standIn:$([label IN labels(k) WHERE label <> 'MicroClusterAway'])
