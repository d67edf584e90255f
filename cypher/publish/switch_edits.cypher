// In the switch: bring continuing clusters and groups up to date in place.
//   $job       the job's name
//   $clusters  as in stage_clusters, with a handle only for the members that need a new membership,
//              and with kept: the ties of the other members, by the text of their key
UNWIND $clusters AS c
MATCH (k:`CLUSTER_OR_GROUP` {job: $job, id: c.id})
SET k.name = c.name, k.namesChecksum = c.checksum, k.foldedText = c.folded,
    k.size = c.size, k.density = c.density,
    k.members = CASE WHEN c.members IS :: STRING THEN split(c.members, '\u001F') ELSE c.members END/*if items:,
    k.items = c.items*//*if partners:, k.partners = c.partners*//*if titles:, k += c.more*//*if groups:
FOREACH (_ IN CASE WHEN c.level > 0 THEN [1] END | SET k.guests = c.guests)*/
WITH k, c
CALL (k, c) {
  MATCH (k)<-[m:`IN_CLUSTER`]-(n)
  WITH m, CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = k.partition OR n.`isItem`)*/
               THEN [] + c.kept[toStringOrNull(n.`ticker`)] END AS tie
  FOREACH (_ IN CASE WHEN tie IS NULL THEN [1] END | DELETE m)
  WITH m, tie
  WHERE tie IS NOT NULL AND (coalesce(m.ties <> tie[0], true)/*if evidence:
    OR coalesce(m.weight, -1) <> coalesce(tie[1], -1) OR coalesce(m.side, '') <> coalesce(tie[2], '')*//*if confidence:
    OR coalesce(m.confidence, -1) <> coalesce(tie[3], -1)*/)
  SET m.ties = tie[0]/*if evidence:, m.weight = tie[1], m.side = tie[2]*//*if confidence:, m.confidence = tie[3]*/
}
CALL (k, c) {
  UNWIND [i IN range(0, size(c.handles) - 1) WHERE c.handles[i] IS NOT NULL] AS i
  MATCH (n)
  WHERE elementId(n) = c.handles[i] AND [n:`Company`, n.`ticker`] = [true, c.members[i]]
  WITH k, n, [] + c.ties[i] AS tie
  CREATE (n)-[:`IN_CLUSTER` {ties: tie[0]/*if evidence:, weight: tie[1], side: tie[2]*//*if confidence:, confidence: tie[3]*/}]->(k)
}
