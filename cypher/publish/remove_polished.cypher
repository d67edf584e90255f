// Delete polished edges.
//   $job      the job's name
//   $handles  their element ids
UNWIND $handles AS handle
MATCH ()-[p:`POLISHED`]->()
WHERE elementId(p) = handle AND p.job = $job
DELETE p
