// Delete polished edges.
//   $job      the job's name
//   $handles  their element ids
UNWIND $handles AS handle
MATCH ()-[p]->()
WHERE elementId(p) = handle AND [p:`POLISHED`, p.job] = [true, $job]
DELETE p
