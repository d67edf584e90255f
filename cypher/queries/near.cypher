// The companies that are near a cluster, or in a loose group, strongest first.
//   $job  the job's name
//   $id   the id of the cluster or loose group
MATCH (:`MicroCluster`|MicroClusterGroup {job: $job, id: $id})<-[m:`NEAR_CLUSTER`]-(n)
RETURN n.`ticker` AS key, n.`name` AS name, m.strength AS strength, m.ties AS ties, m.via AS via
ORDER BY strength DESC, key
