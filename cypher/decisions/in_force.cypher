// The decisions that hold in what is published, as JSON.
//   $job  the job's name
MATCH (run:MicroClusterRun {`job`: $job})
WHERE run.inForce IS NOT NULL
RETURN run.partition AS partition, run.inForce AS decisions
