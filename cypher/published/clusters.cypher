// A job's current clusters and their memberships.
//   $job    the job's name
//   $chunk  clusters a row
MATCH (k:`MicroCluster` {job: $job})
WITH collect(k) AS clusters
UNWIND range(0, size(clusters) - 1, $chunk) AS start
RETURN [k IN clusters[start..start + $chunk] | [
  k.id, k.name, k.size, k.density, coalesce(k.members, []),
  [(k)<-[:`IN_CLUSTER`]-(n) | CASE WHEN n:`Company` THEN n.`ticker` END],
  [(k)<-[m:`IN_CLUSTER`]-() | m.ties]
]] AS clusters
