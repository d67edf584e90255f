// Write history. It stays out of the queries' sight until the job reaches its generation.
//   $job, $runId, $generation  the run, and the number of its switch
//   $rows                      each [clusterId, kind, name, size, joined, left, related, partition,
//                              level, title]
UNWIND $rows AS c
CREATE (:MicroClusterChange {
  job: $job, runId: $runId, generation: $generation,
  clusterId: c[0], kind: c[1], name: c[2], size: c[3], joined: c[4], left: c[5], related: c[6],
  partition: c[7], level: c[8], title: c[9]
})
