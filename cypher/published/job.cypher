// A job's own node, which is null before the first run.
//   $job  the job's name
OPTIONAL MATCH (j:MicroClusterJob {job: $job})
RETURN properties(j) AS job, j.owner IS NOT NULL AND j.leaseEnds > datetime.realtime() AS held,
       [j.formatVersion] + COLLECT {
         MATCH (any:MicroClusterRun {job: $job}) RETURN DISTINCT any.formatVersion
       } AS formatVersions
