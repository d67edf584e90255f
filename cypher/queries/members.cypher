// A cluster's members, best tied first.
//   $job            the job's name
//   $id             the cluster's id
//   $minConfidence  the least confidence, in a job that stores it (0)
MATCH (k:`MicroCluster` {job: $job, id: $id})<-[m:`IN_CLUSTER`]-(n)/*if $minConfidence:
WHERE m.confidence >= $minConfidence*/
RETURN n.`ticker` AS key, n.`name` AS name, m.ties AS ties/*if weight:, m.weight AS weight*//*if sided:,
       coalesce(m.side, 'member') AS side*//*if confident:, m.confidence AS confidence*//*if decided:,
       [i IN range(0, size(k.decidedMembers) - 1) WHERE k.decidedMembers[i] = n.`ticker` | k.decidedMembersBy[i]][0] AS decision*/
ORDER BY /*if sided:side DESC, *//*if weight:weight DESC, */ties DESC, key
