// The source nodes. The driver's cost is by the row, so each row holds many.
//   $chunk  nodes a row
MATCH (n:`Company`)
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
WITH nodes[start..start + $chunk] AS chunk
RETURN [a IN chunk | a.`ticker`] AS keys, [a IN chunk | a.`name`] AS displays,
       [a IN chunk | []] AS links
