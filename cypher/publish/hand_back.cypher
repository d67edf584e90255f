// Give hidden clusters the relationships and properties of their stand-ins, with whatever users
// attached to those meanwhile. Then put them back in the stand-ins' place.
//   $job      the job's name
//   $handles  the element ids of the hidden clusters
UNWIND $handles AS handle
MATCH (k)
WHERE elementId(k) = handle AND [k:MicroClusterAway, k.job] = [true, $job]
CALL (k) {
  MATCH (standIn:`CLUSTER_OR_GROUP` {job: $job, id: k.id})
  REMOVE standIn:`MicroCluster`/*if groups::MicroClusterGroup*/
  SET k += properties(standIn), k:$(labels(standIn))
  WITH k, standIn
  CALL (k, standIn) {
    MATCH (k)<-[m:`IN_CLUSTER`]-(n)
    WHERE NOT EXISTS { (n)-[:`IN_CLUSTER`]->(standIn) }
    DELETE m
  }
  CALL (k, standIn) {
    MATCH (standIn)<-[wanted:`IN_CLUSTER`]-(n)
    MERGE (n)-[m:`IN_CLUSTER`]->(k)
    SET m.ties = wanted.ties/*if evidence:, m.weight = wanted.weight, m.side = wanted.side*/
  }
  FOREACH (own IN [(k)-[p:PART_OF {job: $job}]->() | p]
                     + [(k)<-[m:`TO_CLUSTER`]-() WHERE NOT m:`IN_CLUSTER` | m] | DELETE own)
  WITH k, standIn
  CALL (k, standIn) {
    MATCH (standIn)<-[link:!`IN_CLUSTER`]-(n)
    CREATE (k)<-[moved:$(type(link))]-(n)
    SET moved = properties(link)
  }
  CALL (k, standIn) {
    MATCH (standIn)-[link]->(n)
    CREATE (k)-[moved:$(type(link))]->(n)
    SET moved = properties(link)
  }
  DETACH DELETE standIn
}
REMOVE k:MicroClusterAway/*if groups:
FOREACH (_ IN CASE WHEN k.id STARTS WITH 'g' THEN [1] END | SET k:MicroClusterGroup)
WITH k
WHERE NOT k.id STARTS WITH 'g'*/
SET k:`MicroCluster`
