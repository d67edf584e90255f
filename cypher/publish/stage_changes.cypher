// Write history. It stays out of the queries' sight until the job reaches its generation.
//   $job, $runId, $generation  the run, and the number of its switch
//   $rows                      each [clusterId, kind, name, size, joined, left, related, partition,
//                              level, title]. Who joined or left may be one text, as in stage_clusters.
UNWIND $rows AS c
WITH c, [keys IN c[4..6] | CASE WHEN keys IS :: STRING NOT NULL THEN split(keys, '\u001F') ELSE keys END] AS moves
CREATE (:MicroClusterChange {
  job: $job, runId: $runId, generation: $generation,
  clusterId: c[0], kind: c[1], name: c[2], size: c[3], joined: moves[0], left: moves[1], related: c[6],
  partition: c[7], level: c[8], title: c[9]
})
