// A run has a record for each partition.
CREATE INDEX IF NOT EXISTS FOR (run:MicroClusterRun) ON (run.job, run.runId, run.partition)
