// The source nodes, and a list of their values for each property or path that describes them.
//   $chunk  nodes a row
MATCH (n:`Company`)
WITH /*if partitioned:n.`tenant` AS partition, */collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
WITH /*if partitioned:partition, */nodes[start..start + $chunk] AS chunk
RETURN /*if partitioned:partition, */[a IN chunk | a.`ticker`] AS keys,
       chunk.`traits` AS columns
