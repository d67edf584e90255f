// The source nodes that may be meant by a key.
//   $key  the key
MATCH (n:`Company` {`ticker`: $key})
RETURN DISTINCT n.`ticker` AS key, n.`tenant` AS partition
ORDER BY toString(key), partition
LIMIT 5
