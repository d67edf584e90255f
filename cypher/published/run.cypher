// The current run of a job without partitions. If the job's node was deleted, the last that switched.
//   $job  the job's name
OPTIONAL MATCH (j:MicroClusterJob {job: $job})
MATCH (run:MicroClusterRun {job: $job})
WHERE run.runId = j.runId OR (j IS NULL AND run.generation IS NOT NULL)
RETURN properties(run) AS run
ORDER BY run.generation DESC
LIMIT 1
