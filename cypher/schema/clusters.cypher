// Clusters are found by id, which is unique across jobs.
CREATE INDEX IF NOT EXISTS FOR (k:`MicroCluster`) ON (k.id)
