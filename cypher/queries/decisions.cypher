// The analysts' decisions, oldest first, each with the clusters that it has shaped.
//   $job    the job's name
//   $limit  the most rows (1000)
CALL () {
  UNWIND [found IN [EXISTS { (:MicroClusterDecision {job: $job}) }] WHERE found] AS _
  MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {`job`: $job})
  UNWIND coalesce(k.decidedBy, []) + [t IN [k.titledBy] WHERE t STARTS WITH 'decision ' | substring(t, 9)] AS decision
  RETURN collect([decision, k.id]) AS shaped
}
MATCH (d:MicroClusterDecision {job: $job})/*if scoped:
WHERE d.partition IS NULL OR d.partition IN $partitions*/
WITH d, shaped
ORDER BY d.at, d.id
LIMIT $limit
RETURN d.id AS id, d.kind AS kind, d.keys AS keys, d.title AS text, d.by AS by, d.reason AS reason, d.at AS at,
       [pair IN shaped WHERE pair[0] = d.id | pair[1]] AS clusters/*if partitioned:, d.partition AS partition*/
