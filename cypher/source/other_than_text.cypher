// A key that is not text, and so unlike those that would be generated.
MATCH (n:`Company`)
WHERE NOT n.`storedKey` IS :: STRING
RETURN n.`storedKey` AS key
LIMIT 1
