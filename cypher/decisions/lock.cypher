// Take the write lock on a job's node, so that two decisions are checked one after the other.
//   $job, $definition, $formatVersion  as in publish/take_lease, for a job that has not run yet
MERGE (j:MicroClusterJob {job: $job})
  ON CREATE SET j.formatVersion = $formatVersion, j.generation = 0, j.revision = 0, j.definition = $definition
SET j.touchedAt = datetime()
