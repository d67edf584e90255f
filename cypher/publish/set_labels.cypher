// Set the job's property on source nodes, unless someone has given it another value meanwhile.
// Reading it within the SET takes the node's lock first.
//   $labels  each [handle, key, the value that was read, the new one]
UNWIND $labels AS label
MATCH (n)
WHERE elementId(n) = label[0] AND [n:`Company`, n.`ticker`] = [true, label[1]]
SET n.`peerGroup` = CASE WHEN n.`peerGroup` IS NULL OR n.`peerGroup` = label[2] THEN label[3]
                         ELSE n.`peerGroup` END
