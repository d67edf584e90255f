// The title and profile of each of a job's clusters and groups. Without titledBy, they are a user's.
//   $job         the job's name
//   $properties  their names
//   $chunk       clusters a row
//   $ids         if given, only those with these ids
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})/*if $ids:
WHERE k.id IN $ids*/
WITH collect(CASE WHEN k.titledBy IS NOT NULL THEN k END) AS clusters
UNWIND range(0, size(clusters) - 1, $chunk) AS start
RETURN [k IN clusters[start..start + $chunk] | [k.id, [name IN $properties | k[name]]]] AS profiles
