// The nodes that have the job's property, each [handle, key, partition, value]. The key is null if
// the node is no source node any longer, and so is a value that is not text.
//   $job    the job's name
//   $chunk  nodes a row
CALL () {
  MATCH (n:`AnyCompany`)
  RETURN n
  UNION
  MATCH (k:`MicroCluster`|MicroClusterGroup {`job`: $job})<-[:`IN_CLUSTER`/*if near:|`NEAR_CLUSTER`*/]-(n)
  RETURN n
}
WITH n
WHERE n.`peerGroup` IS NOT NULL
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
RETURN [n IN nodes[start..start + $chunk] | [
  elementId(n), CASE WHEN n:`Company` THEN n.`ticker` END, n.`tenant`,
  CASE WHEN n.`peerGroup` IS :: STRING THEN n.`peerGroup` END
]] AS labels
