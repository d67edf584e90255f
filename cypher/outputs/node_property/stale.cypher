// The nodes whose property names a cluster or group that has ended, each [handle, value].
//   $job  the job's name
//   $ids  the ids of those
CALL () {
  MATCH (n:`AnyCompany`)
  RETURN n
  UNION
  MATCH (:MicroClusterDissolved {job: $job})<-[:`TO_CLUSTER`]-(n)
  RETURN n
}
WITH n
WHERE [n.`OUTPUT`][0] IN $ids
RETURN collect([elementId(n), n.`OUTPUT`]) AS labels
