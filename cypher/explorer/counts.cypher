// How many clusters there are, and how many companies are in one or in several.
//   $job  the job's name
MATCH (n)-[:`IN_CLUSTER`]->(k:`MicroCluster` {`job`: $job})
WITH n, count(k) AS memberships
WITH count(n) AS inACluster, count(CASE WHEN memberships > 1 THEN n END) AS inSeveral
RETURN COUNT { (k:`MicroCluster` {`job`: $job}) } AS clusters, inACluster, inSeveral
