// A cluster's history is found by the cluster's id.
CREATE INDEX IF NOT EXISTS FOR (c:MicroClusterChange) ON (c.clusterId)
