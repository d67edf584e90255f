// What the job has stored that may hold a login: its definition, and why runs stopped.
//   $job  the job's name
MATCH (n:MicroClusterJob|MicroClusterRun {job: $job})
WHERE n.definition CONTAINS '"staging":' OR n.reason CONTAINS '://'
RETURN elementId(n) AS handle, n.definition AS definition, n.reason AS reason
