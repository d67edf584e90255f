// The clusters and groups that an earlier release wrote, each [id, name, the properties of its title].
//   $job  the job's name
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})
WHERE k.foldedText IS NULL
RETURN collect([k.id, toStringOrNull(k.name), CASE WHEN k.titledBy IS NOT NULL THEN k {.title, .traitProperties, .traitValues} END]) AS clusters
