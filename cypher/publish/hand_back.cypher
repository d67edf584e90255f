// Put hidden clusters back in the place of their stand-ins, with the properties of those, and with
// whatever users attached to them meanwhile. copy_links has given them the job's own relationships.
//   $job      the job's name
//   $handles  the element ids of the hidden clusters
//   $limit    a stand-in with more relationships is only hidden, to be deleted piece by piece
UNWIND $handles AS handle
MATCH (k)
WHERE elementId(k) = handle AND [k:MicroClusterAway, k.job] = [true, $job]
CALL (k) {
  MATCH (standIn:`CLUSTER_OR_GROUP` {job: $job, id: k.id})
  REMOVE standIn:`MicroCluster`/*if groups::MicroClusterGroup*/
  SET k += properties(standIn), k:$(labels(standIn))
  FOREACH (own IN [(k)-[p:PART_OF {job: $job}]->() | p] | DELETE own)
  WITH k, standIn
  CALL (k, standIn) {
    MATCH (standIn)<-[link:!(`TO_CLUSTER`)]-(n)
    CREATE (k)<-[moved:$(type(link))]-(n)
    SET moved = properties(link)
  }
  CALL (k, standIn) {
    MATCH (standIn)-[link]->(n)
    CREATE (k)-[moved:$(type(link))]->(n)
    SET moved = properties(link)
  }
  SET standIn:MicroClusterStaged
  WITH standIn
  WHERE COUNT { (standIn)--() } <= $limit
  DETACH DELETE standIn
}
REMOVE k:MicroClusterAway/*if groups:
FOREACH (_ IN CASE WHEN k.id STARTS WITH 'g' THEN [1] END | SET k:MicroClusterGroup)
WITH k
WHERE NOT k.id STARTS WITH 'g'*/
SET k:`MicroCluster`
