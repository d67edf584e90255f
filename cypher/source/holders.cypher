// The source nodes that have any of some keys.
//   $keys  the keys
MATCH (n:`Company`)
WHERE n.`ticker` IN $keys
RETURN n.`ticker` AS key, labels(n) AS labels, properties(n) AS properties
LIMIT 20
