// Set the job's property on source nodes, unless someone has given it another value meanwhile.
// Reading it within the SET takes the node's lock first.
//   $keys, $handles, $ids  the source nodes in step, and the values
//   $starts, $ends         each one's place among the nodes, and among the values
//   $columns               one list, of the values that were read
UNWIND range(0, size($starts) - 1) AS i
WITH $starts[i] AS at, $ids[$ends[i]] AS new, $columns[0][i] AS old
MATCH (n)
WHERE elementId(n) = $handles[at] AND [n:`Company`, n.`ticker`] = [true, $keys[at]]
SET n.`OUTPUT` = CASE WHEN n.`OUTPUT` IS NULL OR n.`OUTPUT` = old THEN new ELSE n.`OUTPUT` END
RETURN count(*) AS added
