// The element ids of source nodes. For many keys one scan is several times faster than an index,
// which the list around the key keeps the planner from choosing. Neither way needs an index.
// An element id may come to mean another node, so whatever uses one checks the label and key again.
//   $keys  the keys to look for
//   $many  if given, they are many
MATCH (n:`Company`)
WHERE /*if $many:[*/n.`ticker`/*if $many:][0]*/ IN $keys
RETURN /*if partitioned:n.`tenant` AS partition, */collect(n.`ticker`) AS keys, collect(elementId(n)) AS handles
