// A staged part finds the staged group above it by id.
CREATE INDEX IF NOT EXISTS FOR (k:MicroClusterStaged) ON (k.id)
