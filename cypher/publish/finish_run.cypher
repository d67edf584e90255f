// Say that a run has nothing left to do.
//   $job, $runId  the run
//   $seconds      how long it took to publish
//   $ends         for each partition [partition, seal, verifiedTo, hash of its inputs], any of which may be null
UNWIND $ends AS own
MATCH (run:MicroClusterRun {job: $job, runId: $runId/*if partitioned:, partition: own[0]*/})
SET run.status = 'published', run.publishSeconds = $seconds, run.updatedAt = datetime(),
    run.seal = own[1], run.verifiedTo = own[2], run.stamp = own[3]
