// All of a job's runs that are kept, newest first.
//   $job         the job's name
//   $partitions  those that are meant, or null for all
MATCH (run:MicroClusterRun {job: $job})
WHERE $partitions IS NULL OR run.partition IN $partitions OR run.partition IS NULL
RETURN properties(run) AS run
ORDER BY run.startedAt DESC
