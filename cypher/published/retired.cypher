// What a job keeps for its users: ended clusters to which they attached something, and decisions.
//   $job  the job's name
MATCH (k:MicroClusterRetired {`job`: $job})
WITH count(k) AS retired
RETURN retired, COUNT { MATCH (d:MicroClusterDecision {`job`: $job}) } AS decisions
