// All of a job's changes that are kept, oldest first.
//   $job         the job's name
//   $generation  the last that counts
MATCH (c:MicroClusterChange {`job`: $job})
WHERE c.generation <= $generation
RETURN properties(c) AS change
ORDER BY c.generation, c.clusterId
