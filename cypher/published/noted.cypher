// Which of some properties users have set on a job's clusters and groups that it has not titled.
//   $job         the job's name
//   $properties  their names
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})
WITH k
WHERE k.titledBy IS NULL AND k.traitShares IS NULL
UNWIND [name IN $properties WHERE k[name] IS NOT NULL] AS property
RETURN property, count(k) AS clusters
ORDER BY property
