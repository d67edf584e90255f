// Remove the job's property from nodes, unless someone has given it another value meanwhile.
//   $handles  each [handle, the value that was read]
UNWIND $handles AS label
MATCH (n)
WHERE elementId(n) = label[0]
SET n.`OUTPUT` = CASE WHEN n.`OUTPUT` <> label[1] THEN n.`OUTPUT` END
