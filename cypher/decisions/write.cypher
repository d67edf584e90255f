// Create decisions.
//   $job   the job's name
//   $rows  the properties of each
UNWIND $rows AS row
CREATE (d:MicroClusterDecision {job: $job})
SET d += row
