// Delete decisions.
//   $job      the job's name
//   $handles  their element ids
MATCH (d:MicroClusterDecision {job: $job})
WHERE elementId(d) IN $handles
DETACH DELETE d
