// Where a company is: the clusters that it belongs to, or the cluster or loose group that it is near.
//   $job            the job's name
//   $key            the company's key
//   $minConfidence  the least confidence, in a job that stores it (0)
MATCH (n:`Company` {`ticker`: $key})-[m:`IN_CLUSTER`|`NEAR_CLUSTER`]->(k)
WHERE [k:`MicroCluster`|MicroClusterGroup, k.job] = [true, $job]/*if $minConfidence:
  AND m.confidence >= $minConfidence*/
WITH k, m, m:`IN_CLUSTER` AS member
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size, CASE WHEN member THEN 'member' ELSE 'near' END AS role,
       k:MicroClusterGroup AS loose, CASE WHEN member THEN 1.0 ELSE m.strength END AS strength,
       m.ties AS ties, m.via AS via/*if confident:, m.confidence AS confidence*/
ORDER BY ties DESC, size DESC, id
