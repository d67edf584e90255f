// A job's own node and its current run. Both are null before the first run.
//   $job  the job's name
OPTIONAL MATCH (j:MicroClusterJob {job: $job})
OPTIONAL MATCH (run:MicroClusterRun {job: $job, runId: j.runId})
RETURN properties(j) AS job, properties(run) AS run,
       j.owner IS NOT NULL AND j.leaseEnds > datetime.realtime() AS held,
       [j.formatVersion] + COLLECT {
         MATCH (any:MicroClusterRun {job: $job}) RETURN any.formatVersion
       } AS formatVersions
