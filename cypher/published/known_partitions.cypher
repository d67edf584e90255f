// The partitions that a job has a record of, and whether each has anything to lose.
//   $job  the job's name
MATCH (run:MicroClusterRun {job: $job})
WHERE run.partition IS NOT NULL
RETURN run.partition AS partition, max(coalesce(run.current AND run.sourceEdges > 0, false)) AS live
