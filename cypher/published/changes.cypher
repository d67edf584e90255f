// All of a job's history.
//   $job  the job's name
MATCH (c:MicroClusterChange {`job`: $job})
RETURN collect(elementId(c)) AS handles
