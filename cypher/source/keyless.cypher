// Examples of source nodes that have no key.
MATCH (n:`Company`)
WHERE n.`ticker` IS NULL
RETURN properties(n) AS properties
LIMIT 3
