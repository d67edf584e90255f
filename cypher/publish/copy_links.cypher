// Give hidden clusters and groups some of the job's relationships that lead to their stand-ins. A
// membership that is there already stays, with whatever users added to it.
//   $job   the job's name
//   $rows  each [the element id of a relationship, that of the hidden node]
UNWIND $rows AS row
MATCH (n)-[wanted]->(standIn)
WHERE elementId(wanted) = row[0]
MATCH (k)
WHERE elementId(k) = row[1] AND [k:MicroClusterAway, k.job, k.id] = [true, $job, standIn.id]
CALL (n, k, wanted) {
  WITH * WHERE wanted:`IN_CLUSTER`
  MERGE (n)-[m:`IN_CLUSTER`]->(k)
  SET m.ties = wanted.ties/*if evidence:, m.weight = wanted.weight, m.side = wanted.side*//*if confidence:,
      m.confidence = wanted.confidence*/
}
WITH n, k, wanted
WHERE NOT wanted:`IN_CLUSTER`
CREATE (n)-[m:$(type(wanted))]->(k)
SET m = properties(wanted)
