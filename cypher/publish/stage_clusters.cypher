// Create clusters and their memberships under a label that readers do not match.
//   $job       the job's name
//   $rows      each {id, name, size, density, partition, items, partners, level, guests, checksum, folded,
//              more, members, ties, handles}. The last three run in step, and a tie is a number or a list of
//              ties, weight and side. A group has a level, and neither ties nor handles. In more are
//              the properties of its profile and its decisions. A group's members may be one text,
//              with a unit separator between the keys.
UNWIND $rows AS c
CREATE (k:MicroClusterStaged {
  job: $job, id: c.id, name: c.name, size: c.size, density: c.density,
  members: CASE WHEN c.members IS :: STRING THEN split(c.members, '\u001F') ELSE c.members END,
  namesChecksum: c.checksum, foldedText: c.folded, partition: c.partition/*if items:, items: c.items*//*if partners:, partners: c.partners*//*if groups:,
  level: c.level, guests: c.guests*/
})/*if titles:
SET k += c.more*/
WITH k, c
UNWIND range(0, size(c.handles) - 1) AS i
MATCH (n)
WHERE elementId(n) = c.handles[i] AND [n:`Company`, n.`ticker`] = [true, c.members[i]]
WITH k, n, [] + c.ties[i] AS tie
CREATE (n)-[:`IN_CLUSTER` {ties: tie[0]/*if evidence:, weight: tie[1], side: tie[2]*//*if confidence:, confidence: tie[3]*/}]->(k)
