// Groups are searched as clusters are.
CREATE INDEX IF NOT EXISTS FOR (g:MicroClusterGroup) ON (g.job, g.size, g.foldedText)
