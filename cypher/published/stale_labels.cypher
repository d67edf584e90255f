// The nodes whose property names a cluster or group that has ended, each [handle, value].
//   $job  the job's name
//   $ids  the ids of those
CALL () {
  MATCH (n:`AnyCompany`)
  RETURN n
  UNION
  MATCH (:MicroClusterDissolved {job: $job})<-[:`IN_CLUSTER`/*if near:|`NEAR_CLUSTER`*/]-(n)
  RETURN n
}
WITH n
WHERE [n.`peerGroup`][0] IN $ids
RETURN collect([elementId(n), n.`peerGroup`]) AS labels
