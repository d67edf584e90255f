// A job's decisions, oldest first. People may write these nodes themselves, so any value may be odd.
//   $job  the job's name
MATCH (d:MicroClusterDecision {job: $job})
RETURN elementId(d) AS handle, properties(d) AS decision
ORDER BY d.at, d.id, elementId(d)
