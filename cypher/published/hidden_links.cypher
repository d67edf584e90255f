// The job's relationships that hidden clusters and groups must lose, and those that they must get
// from their stand-ins. A row each, since a group may have millions.
//   $job      the job's name
//   $handles  the element ids of the hidden nodes
UNWIND $handles AS handle
MATCH (k)
WHERE elementId(k) = handle
OPTIONAL MATCH (standIn:`CLUSTER_OR_GROUP` {id: k.id})
WHERE k:MicroClusterAway AND standIn.job = $job
WITH handle, k, standIn
WHERE standIn IS NOT NULL OR NOT k:MicroClusterAway
CALL (handle, k, standIn) {
  MATCH (k)<-[m]-(n)
  WHERE (m:`TO_CLUSTER` OR m:PART_OF AND m.job = $job)
    AND NOT (m:`IN_CLUSTER` AND standIn IS NOT NULL AND EXISTS { (n)-[:`IN_CLUSTER`]->(standIn) })
  RETURN elementId(m) AS link, null AS copyTo
  UNION ALL
  MATCH (standIn)<-[m:`TO_CLUSTER`]-()
  RETURN elementId(m) AS link, handle AS copyTo
}
RETURN link, copyTo
