// For each of a job's clusters and groups: its id, near nodes and parents, and a group's own data.
//   $job    the job's name
//   $chunk  clusters a row
//   $ids    if given, only those with these ids
MATCH (k:`MicroCluster`|MicroClusterGroup {`job`: $job})/*if $ids:
WHERE k.id IN $ids*/
WITH /*if partitioned:k.partition AS partition, */collect(k) AS clusters
UNWIND range(0, size(clusters) - 1, $chunk) AS start
RETURN /*if partitioned:partition, */[k IN clusters[start..start + $chunk] | [
  k.id,
  [(k)<-[m:`NEAR_CLUSTER`]-(n)/*if !near: WHERE false*/ | [
    CASE WHEN n:`Company`/*if partitioned: AND n.`tenant` = partition*/ THEN n.`ticker` END,
    m.strength, m.ties, m.via
  ]],
  [(k)-[:PART_OF {job: $job}]->(above) | above.id],
  CASE WHEN k.id STARTS WITH 'g' THEN [
    k.name, k.size, k.density, coalesce(k.members, []),
    CASE WHEN k.level IS :: INTEGER NOT NULL THEN k.level ELSE -1 END, coalesce(k.guests, [])
  ] END
]] AS places
