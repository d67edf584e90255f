// The source nodes, each with the keys that its relationships lead to, and any weights.
//   $chunk  nodes a row
//   $half   if given, true or false: one of two parts of the nodes
MATCH (n:`Company`)/*if $half:
WHERE (right(elementId(n), 1) < '5') = $half*/
WITH /*if partitioned:n.`tenant` AS partition, */collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
WITH /*if partitioned:partition, */nodes[start..start + $chunk] AS chunk
RETURN /*if partitioned:partition, */[a IN chunk | a.`ticker`] AS keys, [a IN chunk | a.`name`] AS displays,
       [a IN chunk | elementId(a)] AS handles, [a IN chunk | a.`partners`] AS links
