// Create the relationships that are missing, and set the properties that the file gives.
//   $sources, $targets  the keys of each relationship's ends
//   $properties         one map a relationship
UNWIND range(0, size($sources) - 1) AS i
MATCH (a:`Company` {`ticker`: $sources[i]})
MATCH (b:`Company` {`ticker`: $targets[i]})
MERGE (a)-[r:`SHARES_DIRECTOR`]->(b)
SET r += $properties[i]
