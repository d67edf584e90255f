// Give a staged cluster memberships that did not fit into the transaction that created it.
//   $job   the job's name
//   $id    the cluster's id
//   $rows  each [key, handle, tie], as in stage_clusters
MATCH (k:MicroClusterStaged {job: $job, id: $id})
UNWIND $rows AS member
MATCH (n)
WHERE elementId(n) = member[1] AND [n:`Company`, n.`ticker`] = [true, member[0]]
WITH k, n, [] + member[2] AS tie
CREATE (n)-[:`IN_CLUSTER` {ties: tie[0]/*if evidence:, weight: tie[1], side: tie[2]*//*if confidence:, confidence: tie[3]*/}]->(k)
