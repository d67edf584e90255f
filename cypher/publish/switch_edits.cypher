// In the switch: bring continuing clusters up to date in place.
//   $job       the job's name
//   $clusters  as in stage_clusters, with a handle only for the members that need a new membership,
//              and with kept: the ties of the other members, by the text of their key
UNWIND $clusters AS c
MATCH (k:`MicroCluster` {job: $job, id: c.id})
SET k.name = c.name, k.size = size(c.members), k.density = c.density, k.members = c.members
WITH k, c
CALL (k, c) {
  MATCH (k)<-[m:`IN_CLUSTER`]-(n)
  WITH m, CASE WHEN n:`Company`/*if partitioned: AND n.`tenant` = k.partition*/
               THEN c.kept[toStringOrNull(n.`ticker`)] END AS ties
  FOREACH (_ IN CASE WHEN ties IS NULL THEN [1] END | DELETE m)
  WITH m, ties
  WHERE ties IS NOT NULL AND coalesce(m.ties <> ties, true)
  SET m.ties = ties
}
CALL (k, c) {
  UNWIND [i IN range(0, size(c.members) - 1) WHERE c.handles[i] IS NOT NULL] AS i
  MATCH (n)
  WHERE elementId(n) = c.handles[i] AND [n:`Company`, n.`ticker`] = [true, c.members[i]]
  CREATE (n)-[:`IN_CLUSTER` {ties: c.ties[i]}]->(k)
}
