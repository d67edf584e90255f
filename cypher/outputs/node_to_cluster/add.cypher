// Create relationships to clusters and groups. A staged one is meant if there is one with that id.
//   $job                   the job's name
//   $keys, $handles, $ids  the source nodes in step, and the clusters
//   $starts, $ends         each one's place among the nodes, and among the clusters
//   $columns               a list of values for each declared property
WITH [id IN $ids | head(
  COLLECT { MATCH (x:MicroClusterStaged {id: id}) WHERE x.job = $job RETURN x }
  + COLLECT { MATCH (x:MicroClusterGroup {id: id}) WHERE x.job = $job RETURN x }
  + COLLECT { MATCH (x:`MicroCluster` {id: id}) WHERE x.job = $job RETURN x }
)] AS clusters
UNWIND range(0, size($starts) - 1) AS i
WITH i, $starts[i] AS at, clusters[$ends[i]] AS k
MATCH (n)
WHERE elementId(n) = $handles[at] AND [n:`Company`, n.`ticker`] = [true, $keys[at]] AND k IS NOT NULL
CREATE (n)-[:`OUTPUT` {`column`: $columns[0][i]}]->(k)
RETURN count(*) AS added
