// How many clusters there are of each size.
//   $job  the job's name
MATCH (k:`MicroCluster` {`job`: $job})
RETURN k.size AS size, count(k) AS clusters
ORDER BY size
