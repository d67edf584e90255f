// Make the job's revision odd before visible clusters change, and even again afterwards. Each is a
// commit of its own, because a reader can see a part of the commit that it overlaps.
//   $job  the job's name
//   $odd  1 before, 0 afterwards
MATCH (j:MicroClusterJob {job: $job})
WHERE j.revision % 2 <> $odd
SET j.revision = j.revision + 1
