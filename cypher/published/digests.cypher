// The pages of a job's digests.
//   $job  the job's name
MATCH (d:MicroClusterDigest {`job`: $job})
RETURN d.partition AS partition, elementId(d) AS handle, properties(d) AS page
ORDER BY d.page
