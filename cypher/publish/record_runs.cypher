// Create or update a run's record, or that of each partition.
//   $job   the job's name
//   $runs  the properties of each
UNWIND $runs AS new
MERGE (run:MicroClusterRun {job: $job, runId: new.runId/*if partitioned:, partition: new.partition*/})
SET run += new, run.updatedAt = datetime()
