// A job's own node, which is null before the first run. Every release that takes the lease
// writes its format there, so of the many runs of a job with partitions a few are enough.
//   $job  the job's name
OPTIONAL MATCH (j:MicroClusterJob {job: $job})
RETURN properties(j) AS job, j.owner IS NOT NULL AND j.leaseEnds > datetime.realtime() AS held,
       [j.formatVersion] + COLLECT {
         MATCH (any:MicroClusterRun {job: $job}) RETURN any.formatVersion LIMIT 100
       } AS formatVersions
