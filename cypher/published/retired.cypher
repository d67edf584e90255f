// How many of a job's clusters have ended, and are kept for what users attached to them.
//   $job  the job's name
MATCH (k:MicroClusterRetired {`job`: $job})
RETURN count(k) AS retired
