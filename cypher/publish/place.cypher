// Give clusters and groups their near nodes, and the group above. A staged node is meant if there
// is one with that id.
//   $job       the job's name
//   $rows      each {id, parent, near, kept}. near has the new ones, each [handle, key, strength,
//              ties, via]. Unless kept is null, those whose key is not in it are removed.
UNWIND $rows AS c
WITH c, [id IN [c.id, c.parent] | head(
  COLLECT { MATCH (x:MicroClusterStaged {id: id}) WHERE x.job = $job RETURN x }
  + COLLECT { MATCH (x:MicroClusterGroup {id: id}) WHERE x.job = $job RETURN x }
  + COLLECT { MATCH (x:`MicroCluster` {id: id}) WHERE x.job = $job RETURN x }
)] AS found
WITH c, found[0] AS k, found[1] AS parent
WHERE k IS NOT NULL
WITH c, k, parent, [(k)-[p:PART_OF {job: $job}]->() | p] AS ups
WITH c, k, parent, ups, head([p IN ups WHERE endNode(p) = parent]) AS right
FOREACH (p IN [p IN ups WHERE right IS NULL OR p <> right] | DELETE p)
FOREACH (_ IN CASE WHEN right IS NULL AND parent IS NOT NULL THEN [1] END |
  CREATE (k)-[:PART_OF {job: $job}]->(parent))
WITH c, k
CALL (c, k) {
  MATCH (k)<-[m:`NEAR_CLUSTER`]-(n)
  WHERE c.kept IS NOT NULL AND NOT coalesce(n:`Company`/*if partitioned: AND n.`tenant` = k.partition*/
                                            AND c.kept[toStringOrNull(n.`ticker`)], false)
  DELETE m
}
CALL (c, k) {
  UNWIND c.near AS near
  MATCH (n)
  WHERE elementId(n) = near[0] AND [n:`Company`, n.`ticker`] = [true, near[1]]
  CREATE (n)-[:`NEAR_CLUSTER` {strength: near[2], ties: near[3], via: near[4]}]->(k)
}
