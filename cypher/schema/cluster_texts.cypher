// queries/search goes through this index alone, from the largest cluster down.
CREATE INDEX IF NOT EXISTS FOR (k:`MicroCluster`) ON (k.job, k.size, k.foldedText)
