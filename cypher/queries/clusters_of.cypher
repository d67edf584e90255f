// The clusters that a company belongs to.
//   $job            the job's name
//   $key            the company's key
//   $minConfidence  the least confidence, in a job that stores it (0)
MATCH (n:`Company` {`ticker`: $key})-[m:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})/*if $minConfidence:
WHERE m.confidence >= $minConfidence*/
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size, k.density AS density, m.ties AS ties/*if weight:,
       m.weight AS weight*//*if items:,
       k.items AS items*//*if partners:, k.partners AS partners*//*if confident:,
       m.confidence AS confidence*/
ORDER BY ties DESC, size DESC, id
