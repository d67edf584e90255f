// The clusters that a company belongs to.
//   $job  the job's name
//   $key  the company's key
MATCH (n:`Company` {`ticker`: $key})-[m:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
RETURN k.id AS id, k.name AS name,/*if described: k.title AS title,*/ k.size AS size, k.density AS density, m.ties AS ties/*if weight:,
       m.weight AS weight*//*if items:,
       k.items AS items*//*if partners:, k.partners AS partners*/
ORDER BY ties DESC, size DESC, id
