// The companies that are near a cluster, or in a loose group, strongest first.
//   $job            the job's name
//   $id             the id of the cluster or loose group
//   $minConfidence  the least confidence, in a job that stores it (0)
MATCH (:`MicroCluster`|MicroClusterGroup {job: $job, id: $id})<-[m:`NEAR_CLUSTER`]-(n)/*if $minConfidence:
WHERE m.confidence >= $minConfidence*/
RETURN n.`ticker` AS key, n.`name` AS name, m.strength AS strength, m.ties AS ties, m.via AS via/*if confident:,
       m.confidence AS confidence*/
ORDER BY strength DESC, key
