// Take the write lock on a job's node. This waits for a commit that is still in flight.
//   $job            the job's name
//   $formatVersion  the version of the stored format
MERGE (j:MicroClusterJob {job: $job})
  ON CREATE SET j.formatVersion = $formatVersion, j.generation = 0, j.revision = 0
SET j.touchedAt = datetime()
