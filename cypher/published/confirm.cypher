// The places of the element ids that no longer mean the source node that they were read from.
//   $handles, $keys, $partitionOf  in step, those of each node
UNWIND range(0, size($keys) - 1) AS i
OPTIONAL MATCH (n)
WHERE elementId(n) = $handles[i] AND [n:`Company`, n.`ticker`] = [true, $keys[i]]
WITH i, n
WHERE n IS NULL/*if partitioned: OR NOT coalesce(n.`tenant` = $partitionOf[i] OR n.`isItem`, false)*/
RETURN collect(i) AS stale
