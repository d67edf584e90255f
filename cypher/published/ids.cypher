// Which of some texts are an id that the job gave, in any partition. Its history also knows a
// cluster that someone has deleted.
//   $job  the job's name
//   $ids  the texts
CALL () {
  MATCH (k:`MicroCluster`|MicroClusterGroup|MicroClusterDissolved)
  WHERE k.id IN $ids AND k.job = $job
  RETURN k.id AS id
  UNION
  MATCH (c:MicroClusterChange)
  WHERE c.clusterId IN $ids AND c.job = $job
  RETURN c.clusterId AS id
}
RETURN collect(id) AS ids
