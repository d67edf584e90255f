// All of a job's runs that are kept, newest first.
//   $job  the job's name
MATCH (run:MicroClusterRun {job: $job})
RETURN properties(run) AS run
ORDER BY run.startedAt DESC
