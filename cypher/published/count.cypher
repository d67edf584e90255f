// How many clusters and memberships a job has, and how many nodes are near.
//   $job  the job's name
MATCH (k:`MicroCluster` {`job`: $job})
WITH count(k) AS clusters, sum(COUNT { (k)<-[:`IN_CLUSTER`]-() }) AS memberships
RETURN clusters, memberships, 0/*if near: + COUNT {
  MATCH (k:`MicroCluster`|MicroClusterGroup {`job`: $job})<-[:`NEAR_CLUSTER`]-()
}*/ AS near
