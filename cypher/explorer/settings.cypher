// The settings of the current run, and its edges by round.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {job: $job, runId: j.runId})
RETURN run.measure AS measure, run.threshold AS threshold, run.minCommon AS minCommon,
       run.edgesByRound AS edgesByRound, run.candidates AS candidates
