// The element ids of source nodes, in one scan. That needs no index, and for many keys is several
// times faster than one, which the list around the key keeps the planner from choosing.
// An element id may come to mean another node, so whatever uses one checks the label and key again.
//   $keys  the keys to look for
MATCH (n:`Company`)
WHERE [n.`ticker`][0] IN $keys
RETURN /*if partitioned:n.`tenant` AS partition, */collect(n.`ticker`) AS keys, collect(elementId(n)) AS handles
