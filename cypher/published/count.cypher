// How many clusters and memberships a job has.
//   $job  the job's name
MATCH (k:`MicroCluster` {`job`: $job})
RETURN count(k) AS clusters, sum(COUNT { (k)<-[:`IN_CLUSTER`]-() }) AS memberships
