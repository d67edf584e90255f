// The largest clusters are found without a look at the others.
CREATE INDEX IF NOT EXISTS FOR (k:`MicroCluster`) ON (k.job, k.size)
