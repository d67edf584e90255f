// The largest groups of a level. Level 0 has the loose groups, and 1 those above the clusters.
//   $job    the job's name
//   $level  the level (1)
//   $limit  the most rows (20)
MATCH (g:MicroClusterGroup {`job`: $job})
WHERE g.level = $level
WITH g
ORDER BY g.size DESC, g.id
LIMIT $limit
RETURN g.id AS id, g.name AS name,/*if titled: coalesce(g.title, g.name) AS title,*/ g.size AS size, g.density AS density,
       COUNT { (g)<-[:PART_OF {job: $job}]-(:`MicroCluster`|MicroClusterGroup) } AS parts/*if partitioned:,
       g.partition AS partition*/
