// In the switch: hide each continuing cluster that has a staged stand-in, and lend the stand-in the
// properties and labels that users added.
//   $job  the job's name
//   $ids  their ids
//   $back  if given, they have just come back from retirement
MATCH (standIn:MicroClusterStaged {job: $job})
WHERE standIn.id IN $ids
MATCH (k:/*if $back:MicroClusterAway*//*if !$back:`CLUSTER_OR_GROUP`*/ {job: $job, id: standIn.id})
WITH k, standIn, properties(standIn) AS own/*if decided:
REMOVE k.decidedBy, k.decidedMembers, k.decidedMembersBy, k.frozenDrift
FOREACH (_ IN CASE WHEN k.titledBy STARTS WITH 'decision ' THEN [1] END | REMOVE k.title, k.titledBy)*/
REMOVE k:`MicroCluster`/*if groups::MicroClusterGroup*/
SET k:MicroClusterAway, standIn += properties(k)
SET standIn += own, standIn:$([label IN labels(k) WHERE label <> 'MicroClusterAway'])
