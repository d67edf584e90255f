// How many clusters a job has.
//   $job  the job's name
RETURN COUNT { (:`MicroCluster` {job: $job}) } AS clusters
