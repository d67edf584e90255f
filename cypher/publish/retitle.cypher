// Give other titles and profiles to clusters and groups that stay as they are.
//   $job   the job's name
//   $rows  each [id, properties]
UNWIND $rows AS row
MATCH (k:`CLUSTER_OR_GROUP` {job: $job, id: row[0]})
SET k += row[1]
