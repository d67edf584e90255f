// The current run of a job without partitions.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {job: $job, runId: j.runId})
RETURN properties(run) AS run
