// Create the nodes that are missing, and set the properties that the file gives.
//   $keys        one key a node
//   $properties  one map a node
UNWIND range(0, size($keys) - 1) AS i
MERGE (n:`Company` {`ticker`: $keys[i]})
SET n += $properties[i]
