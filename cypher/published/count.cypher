// How many clusters and groups a job has, and how many relationships lead to them.
//   $job  the job's name
CALL () {
  MATCH (k:`MicroCluster` {`job`: $job})
  RETURN k, 1 AS cluster, COUNT { (k)<-[:`IN_CLUSTER`]-() } AS memberships/*if groups:
  UNION ALL
  MATCH (k:MicroClusterGroup {`job`: $job})
  RETURN k, 0 AS cluster, 0 AS memberships*/
}
RETURN k.`tenancy` AS partition, sum(cluster) AS clusters, sum(memberships) AS memberships/*if groups:,
       sum(1 - cluster) AS groups, sum(COUNT { (k)-[:PART_OF {job: $job}]->() }) AS parts*/
