// Delete relationships that have the job's name, or lead to a cluster or group that has it.
//   $job      the job's name
//   $handles  their element ids
UNWIND $handles AS handle
MATCH ()-[p]->(k)
WHERE elementId(p) = handle AND [p:`OUTPUT`, p.job = $job OR k.job = $job] = [true, true]
DELETE p
