// Create relationships between source nodes.
//   $job                           the job's name
//   $keys, $handles, $partitionOf  in step, the nodes that they join
//   $starts, $ends                 each one's two places in those lists
//   $columns                       a list of values for each declared property
CALL () {
  UNWIND range(0, size($keys) - 1) AS i
  OPTIONAL MATCH (n)
  WHERE elementId(n) = $handles[i] AND [n:`Company`, n.`ticker`] = [true, $keys[i]]
  WITH n ORDER BY i
  RETURN collect([n]) AS nodes
}
UNWIND range(0, size($starts) - 1) AS i
WITH nodes[$starts[i]][0] AS a, nodes[$ends[i]][0] AS b, i
WHERE a IS NOT NULL AND b IS NOT NULL
CREATE (a)-[:`OUTPUT` {job: $job/*if partitioned:, partition: $partitionOf[$starts[i]]*/, `column`: $columns[0][i]}]->(b)
RETURN count(*) AS added
