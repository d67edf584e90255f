// Create or update a run's record.
//   $job  the job's name
//   $run  its properties
MERGE (run:MicroClusterRun {job: $job, runId: $run.runId})
SET run += $run, run.updatedAt = datetime()
