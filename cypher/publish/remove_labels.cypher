// Remove the job's property from nodes, unless someone has given it another value meanwhile.
//   $labels  each [handle, the value that was read]
UNWIND $labels AS label
MATCH (n)
WHERE elementId(n) = label[0]
SET n.`peerGroup` = CASE WHEN n.`peerGroup` <> label[1] THEN n.`peerGroup` END
