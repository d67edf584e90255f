// Create polished edges.
//   $job                     the job's name
//   $keys, $handles          the nodes that they join
//   $partitionOf             the partition of each of those
//   $starts, $ends           each edge's two places in those lists
//   $observed                whether the source has the edge too
CALL () {
  UNWIND range(0, size($keys) - 1) AS i
  OPTIONAL MATCH (n)
  WHERE elementId(n) = $handles[i] AND [n:`Company`, n.`ticker`] = [true, $keys[i]]
  WITH n ORDER BY i
  RETURN collect([n]) AS nodes
}
UNWIND range(0, size($starts) - 1) AS i
WITH nodes[$starts[i]][0] AS a, nodes[$ends[i]][0] AS b, $observed[i] AS observed/*if partitioned:,
     $partitionOf[$starts[i]] AS partition*/
WHERE a IS NOT NULL AND b IS NOT NULL
CREATE (a)-[:`POLISHED` {job: $job, observed: observed/*if partitioned:, partition: partition*/}]->(b)
RETURN count(*) AS added
