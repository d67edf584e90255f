// The source nodes whose key is yet to be generated.
//   $chunk  nodes a row
MATCH (n:`Company`)
WHERE n.`storedKey` IS NULL/*if partitioned: AND n.`tenant` IS NOT NULL*/
WITH labels(n) AS labels, collect(elementId(n)) AS handles
UNWIND range(0, size(handles) - 1, $chunk) AS start
RETURN labels, handles[start..start + $chunk] AS handles
