// Groups are found by id, as clusters are.
CREATE INDEX IF NOT EXISTS FOR (g:MicroClusterGroup) ON (g.id)
