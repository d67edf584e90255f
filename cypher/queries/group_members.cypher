// All companies of a group, through its parts.
//   $job  the job's name
//   $id   the group's id
MATCH (g:MicroClusterGroup {job: $job, id: $id})
WITH g.members AS members/*if partitioned:, g.partition AS partition*/
MATCH (n:`Company`)
WHERE n.`ticker` IN members/*if partitioned: AND n.`tenant` = partition*/
RETURN n.`ticker` AS key, n.`name` AS name
ORDER BY key
