// A company's edges: those of the source, and those that polishing inferred.
//   $job  the job's name
//   $key  the company's key
MATCH (n:`Company` {`ticker`: $key})
WITH n, [(n)-[r:`SHARES_DIRECTOR`]-(other:`Company`) WHERE other <> n | other] AS partners
UNWIND partners + [(n)-[:`POLISHED` {job: $job, observed: false}]-(other) | other] AS other
WITH DISTINCT n, other, other IN partners AS observed
RETURN other.`ticker` AS key, other.`name` AS name, observed, COUNT {
  (n)-[:`IN_CLUSTER`]->(:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(other)
} AS sharedClusters
ORDER BY sharedClusters DESC, observed DESC, key
