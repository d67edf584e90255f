// A page of the cluster table. The explorer rewrites the ORDER BY line for other orders.
//   $job                the job's name
//   $minSize, $maxSize  the sizes to list
//   $skip, $limit       the page
MATCH (k:`MicroCluster` {`job`: $job})
WHERE $minSize <= k.size <= $maxSize
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*/ k.size AS size, k.density AS density, COUNT {
  (k)<-[:`IN_CLUSTER`]-(n)
  WHERE COUNT { (n)-[:`IN_CLUSTER`]->(:`MicroCluster` {job: $job}) } > 1
} AS shared
ORDER BY size DESC, id
SKIP $skip LIMIT $limit
