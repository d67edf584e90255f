// The current run of each of a job's partitions.
//   $job  the job's name
MATCH (run:MicroClusterRun {`job`: $job, current: true})
RETURN properties(run) AS run
