// The clusters and groups that a group is made of, largest first.
//   $job  the job's name
//   $id   the group's id
MATCH (:MicroClusterGroup {job: $job, id: $id})<-[:PART_OF {job: $job}]-(k)
WHERE [k:`MicroCluster`|MicroClusterGroup] = [true]
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*/ k.size AS size, k.density AS density,
       CASE WHEN NOT k:MicroClusterGroup THEN 'cluster' WHEN k.level = 0 THEN 'loose group'
            ELSE 'group' END AS kind
ORDER BY size DESC, id
