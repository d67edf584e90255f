// A job's current clusters and their memberships.
//   $job    the job's name
//   $chunk  clusters a row
//   $ids    if given, only those with these ids
MATCH (k:`MicroCluster` {`job`: $job})/*if $ids:
WHERE k.id IN $ids*/
WITH /*if partitioned:k.partition AS partition, */collect(k) AS clusters
UNWIND range(0, size(clusters) - 1, $chunk) AS start
RETURN /*if partitioned:partition, */[k IN clusters[start..start + $chunk] | [
  k.id, k.name, k.size, k.density, coalesce(k.members, []),
  [(k)<-[:`IN_CLUSTER`]-(n) |
    CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = partition OR n.`isItem`)*/ THEN n.`ticker` END],
  [(k)<-[m:`IN_CLUSTER`]-() | /*if evidence:[*/m.ties/*if evidence:, m.weight, m.side]*/]/*if items:,
  {items: k.items}*//*if partners:, {partners: k.partners}*/
]] AS clusters
