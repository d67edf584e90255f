// A job's current clusters and groups, each with the fields of a StoredCluster and its memberships.
//   $job    the job's name
//   $chunk  clusters a row
//   $ids    if given, only those with these ids
//   $brief  whether to leave out the members of the groups above level 1
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})/*if $ids:
WHERE k.id IN $ids*/
WITH k.`tenancy` AS partition, collect(k) AS clusters
UNWIND range(0, size(clusters) - 1, $chunk) AS start
RETURN partition, [k IN clusters[start..start + $chunk] | [
  k.id, k.name, k.size, k.density,
  CASE WHEN $brief AND NOT k:`MicroCluster` AND k.level > 1 THEN null ELSE k.members END,
  CASE WHEN NOT k:`MicroCluster` THEN CASE WHEN k.level IS :: INTEGER NOT NULL THEN k.level ELSE -2 END END,
  [/*if items:k.items*/][0], [/*if partners:k.partners*/][0],
  CASE WHEN NOT k:`MicroCluster` THEN k.guests END,
  [/*if decided:[k.decidedBy, k.decidedMembers, k.decidedMembersBy, k.frozenDrift]*/][0], /*if groups:[(k)-[:PART_OF {job: $job}]->(above) | above.id] +*/ [],
  [(k:`MicroCluster`)<-[:`IN_CLUSTER`]-(n) |
    CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = partition OR n.`isItem`)*/ THEN n.`ticker` END],
  [(k:`MicroCluster`)<-[m:`IN_CLUSTER`]-() | /*if evidence:[*/m.ties/*if evidence:, m.weight, m.side*//*if confidence:, m.confidence*//*if evidence:]*/]
]] AS clusters
