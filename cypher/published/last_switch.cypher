// What a job's runs and history say of its node, for when someone has deleted that.
//   $job  the job's name
MATCH (run:MicroClusterRun {job: $job})
WHERE run.generation IS NOT NULL
WITH run
ORDER BY run.generation DESC
LIMIT 1
// A run that switched more than once has the generation of its first switch.
OPTIONAL MATCH (c:MicroClusterChange {job: $job, runId: run.runId})
WITH run, max(c.generation) AS latest
RETURN run.runId AS runId, run.definition AS definition, coalesce(latest, run.generation) AS generation,
       CASE WHEN run.dated THEN run.asOf END AS asOf, CASE WHEN run.dated THEN run.asOfGiven END AS asOfGiven,
       EXISTS { (:MicroClusterGroup {job: $job}) } AS hasGroups, run.inForce IS NOT NULL AS hasDecisions
