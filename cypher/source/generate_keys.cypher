// Give nodes a key. Since the new value reads the old, the node is locked first, and so a key that
// someone else sets meanwhile is kept.
//   $handles  their element ids
UNWIND $handles AS handle
MATCH (n)
WHERE elementId(n) = handle AND [n:`Company`] = [true]
SET n.`storedKey` = coalesce(n.`storedKey`, randomUUID())
