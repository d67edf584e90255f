// A cluster's members, best tied first.
//   $job            the job's name
//   $id             the cluster's id
//   $minConfidence  the least confidence, in a job that stores it (0)
MATCH (:`MicroCluster` {job: $job, id: $id})<-[m:`IN_CLUSTER`]-(n)/*if $minConfidence:
WHERE m.confidence >= $minConfidence*/
RETURN n.`ticker` AS key, n.`name` AS name, m.ties AS ties/*if weight:, m.weight AS weight*//*if sided:,
       coalesce(m.side, 'member') AS side*//*if confident:, m.confidence AS confidence*/
ORDER BY /*if sided:side DESC, *//*if weight:weight DESC, */ties DESC, key
