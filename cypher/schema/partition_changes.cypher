// Each partition forgets its own oldest changes.
CREATE INDEX IF NOT EXISTS FOR (c:MicroClusterChange) ON (c.job, c.partition, c.generation)
