// All nodes of the source's labels, and whether each meets the conditions. The driver's cost is by
// the row, so each row holds many.
//   $chunk  nodes a row
MATCH (n:`AnyCompany`)
WITH CASE WHEN n:`Company` THEN true END AS chosen, n.`tenant` AS partition, collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
WITH chosen, partition, nodes[start..start + $chunk] AS chunk
RETURN chosen, partition, [a IN chunk | a.`ticker`] AS keys, [a IN chunk | a.`name`] AS displays,
       [a IN chunk | elementId(a)] AS handles
