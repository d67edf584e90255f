// The nodes that can be items of a two-sided job's clusters.
//   $chunk  nodes a row
MATCH (n:`Company`)
WHERE n.`isItem`
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
WITH nodes[start..start + $chunk] AS chunk
RETURN [a IN chunk | a.`ticker`] AS keys, [a IN chunk | a.`name`] AS displays,
       [a IN chunk | elementId(a)] AS handles
