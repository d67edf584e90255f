// Only each partition's current run has this property, and so an entry here.
CREATE INDEX IF NOT EXISTS FOR (run:MicroClusterRun) ON (run.job, run.current)
