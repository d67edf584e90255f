// Delete a job's decisions, and its retired clusters with the relationships that users gave them.
//   $job  the job's name
MATCH (k:MicroClusterRetired|MicroClusterDecision {`job`: $job})
DETACH DELETE k
