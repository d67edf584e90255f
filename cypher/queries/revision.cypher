// A number to read before and after other queries: if it is even and stays, no switch cut into them.
//   $job  the job's name
MATCH (j:MicroClusterJob {job: $job})
RETURN j.revision AS revision
