// Delete a job's retired clusters, and with them the relationships that users gave them.
//   $job  the job's name
MATCH (k:MicroClusterRetired {`job`: $job})
DETACH DELETE k
