// The changes of one run are found by the number of its switch.
CREATE INDEX IF NOT EXISTS FOR (c:MicroClusterChange) ON (c.job, c.generation)
