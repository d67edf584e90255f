// Give clusters and groups the group above. A staged node is meant if there is one with that id.
//   $job   the job's name
//   $rows  each [id, the id of the group above or null]
UNWIND $rows AS ids
WITH [id IN ids | head(
  COLLECT { MATCH (x:MicroClusterStaged {id: id}) WHERE x.job = $job RETURN x }
  + COLLECT { MATCH (x:MicroClusterGroup {id: id}) WHERE x.job = $job RETURN x }
  + COLLECT { MATCH (x:`MicroCluster` {id: id}) WHERE x.job = $job RETURN x }
)] AS found
WITH found[0] AS k, found[1] AS parent
WHERE k IS NOT NULL
WITH k, parent, [(k)-[p:PART_OF {job: $job}]->() | p] AS ups
WITH k, parent, ups, head([p IN ups WHERE endNode(p) = parent]) AS right
FOREACH (p IN [p IN ups WHERE right IS NULL OR p <> right] | DELETE p)
FOREACH (_ IN CASE WHEN right IS NULL AND parent IS NOT NULL THEN [1] END |
  CREATE (k)-[:PART_OF {job: $job}]->(parent))
