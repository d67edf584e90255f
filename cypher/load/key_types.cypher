// The types of the keys that nodes with this label already have.
MATCH (n:`Company`)
WHERE n.`ticker` IS NOT NULL
RETURN valueType(n.`ticker`) AS type, min(n.`ticker`) AS example
