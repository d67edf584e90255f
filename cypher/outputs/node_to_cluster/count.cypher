// How many relationships lead to a job's clusters and groups.
//   $job  the job's name
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})
RETURN k.`tenancy` AS partition, sum(COUNT { (k)<-[:`OUTPUT`]-() }) AS rows, [] AS strays
