// The element ids of source nodes: by index if there is one, else in a single scan.
// An element id may come to mean another node, so whatever uses one checks the label and key again.
//   $keys  the keys to look for
MATCH (n:`Company`)
WHERE n.`ticker` IN $keys
RETURN collect(n.`ticker`) AS keys, collect(elementId(n)) AS handles
