// Loaded nodes are found by key. A uniqueness constraint on the key serves as well.
CREATE INDEX IF NOT EXISTS FOR (n:`Company`) ON (n.`ticker`)
