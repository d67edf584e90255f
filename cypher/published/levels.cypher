// The groups above a job's clusters, from fine to coarse, each [id, level, the id of the group above,
// how many members are no guests, members, guests].
//   $job    the job's name
//   $whole  whether the groups above level 1 come with their members too
MATCH (g:MicroClusterGroup {`job`: $job})
WHERE g.level > 0
WITH g, g.level AS level, coalesce(g.guests, []) AS guests
ORDER BY level, g.size DESC, head(g.members)
WITH g, level, guests, $whole OR level = 1 AS listed
RETURN g.partition AS partition, collect([
  g.id, level, head([(g)-[:PART_OF {job: $job}]->(above) | above.id]),
  coalesce(toIntegerOrNull(g.size), 0) - size(guests),
  CASE WHEN listed THEN coalesce(g.members, []) END, CASE WHEN listed THEN guests ELSE [] END
]) AS groups
