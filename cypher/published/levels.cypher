// The groups above a job's clusters, from fine to coarse.
//   $job  the job's name
MATCH (g:MicroClusterGroup {`job`: $job})
WHERE g.level > 0
RETURN g.partition AS partition, g.level AS level, coalesce(g.members, []) AS members,
       coalesce(g.guests, []) AS guests
ORDER BY level, g.size DESC, head(g.members)
