// In the switch: a retired cluster or group whose id is staged again takes its place among the
// continuing ones that have a stand-in, and so comes back with all that users attached to it.
//   $job  the job's name
//   $ids  of the new clusters and groups
//   $noProfile  null for each property of a profile
MATCH (k:MicroClusterRetired {job: $job})
WHERE k.id IN $ids
REMOVE k:MicroClusterRetired, k.retiredAt, k.guests
FOREACH (_ IN CASE WHEN k.traitShares IS NOT NULL AND k.titledBy IS NOT NULL THEN [1] END | SET k += $noProfile)
SET k:MicroClusterAway
RETURN collect(k.id) AS ids
