// What each partition's current run says of the output that it left, unless it did not finish, or a
// run has failed or been killed since.
//   $job  the job's name
CALL () {
  MATCH (bad:MicroClusterRun {job: $job})
  WHERE bad.status IN ['failed', 'abandoned', 'publishing']
  WITH bad.partition AS partition, max(bad.updatedAt) AS at
  RETURN collect({partition: partition, at: at}) AS failures
}
/*if !partitioned:MATCH (j:MicroClusterJob {job: $job})
*/MATCH (run:MicroClusterRun {`job`: $job/*if partitioned:, current: true*//*if !partitioned:, runId: j.runId*/})
WHERE run.status = 'published' AND run.reason IS NULL
  AND none(bad IN failures WHERE coalesce(bad.partition = run.partition, true) AND bad.at > run.switchedAt)
RETURN collect([run.partition, run.runId, run.seal, run.verifiedTo, run.stamp]) AS seals
