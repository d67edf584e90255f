// The nodes that have the job's property, each [handle, key, partition, value]. The key is null if
// the node is no source node any longer, and so is a value that is not text.
//   $job     the job's name
//   $chunk   nodes a row
//   $ids     if given, only these clusters and groups are searched for nodes that have left the source
//   $keys    if given, source nodes with other keys are only counted
//   $starts  if given, only the source nodes with these element ids are read
CALL () {/*if $starts:
  UNWIND $starts AS handle
  MATCH (n)
  WHERE elementId(n) = handle
  WITH DISTINCT n*/
  MATCH (n:`AnyCompany`)
  RETURN n
  UNION
  MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})<-[:`TO_CLUSTER`]-(n)/*if $ids:
  WHERE k.id IN $ids*/
  RETURN n
}
WITH n
WHERE n.`OUTPUT` IS NOT NULL
WITH n, CASE WHEN n:`Company` THEN n.`ticker` END AS key, n.`tenant` AS partition
WITH partition, count(key) AS total, collect(/*if $keys:CASE WHEN key IS NULL OR key IN $keys OR NOT n.`inScope` THEN */[
  elementId(n), key, partition, CASE WHEN n.`OUTPUT` IS :: STRING THEN n.`OUTPUT` END
]/*if $keys: END*/) AS labels
UNWIND range(0, size(labels), $chunk) AS start
RETURN partition, total, labels[start..start + $chunk] AS labels
