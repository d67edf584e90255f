// What leads to a staged cluster or group finds it by id.
CREATE INDEX IF NOT EXISTS FOR (k:MicroClusterStaged) ON (k.id)
