// The settings of the current run, and its edges by round.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {`job`: $job})
WHERE run.current OR run.runId = j.runId AND run.switchedAt IS NOT NULL
RETURN /*if partitioned:run.partition AS partition, */run.measure AS measure, run.threshold AS threshold, run.minCommon AS minCommon,
       run.edgesByRound AS edgesByRound, run.candidates AS candidates
