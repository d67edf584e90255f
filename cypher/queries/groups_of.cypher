// The groups that a company is in, from fine to coarse.
//   $job  the job's name
//   $key  the company's key
MATCH (n:`Company` {`ticker`: $key})
CALL (n) {
  MATCH (n)-[:`IN_CLUSTER`|`NEAR_CLUSTER`]->(k)-[:PART_OF {job: $job}]->*(g)
  WHERE [k:`MicroCluster`|MicroClusterGroup, g:MicroClusterGroup, g.job] = [true, true, $job]
  RETURN g/*if !placing:
  UNION
  MATCH (g:MicroClusterGroup {`job`: $job})
  WHERE n.`ticker` IN g.members
  RETURN g*/
}
RETURN DISTINCT g.level AS level, g.id AS id, g.name AS name,/*if titled: coalesce(g.title, g.name) AS title,*/ g.size AS size
ORDER BY level, size DESC, id
