// What sets a cluster or group apart: each trait with its count, share and lift.
//   $job  the job's name
//   $id   the id of the cluster or group
MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {job: $job, id: $id})
UNWIND CASE WHEN size(k.profile) > 0 THEN range(0, size(k.profile) - 1) ELSE [null] END AS i
RETURN k.title AS title, k.size AS size, k.traitProperties[i] AS property, k.traitValues[i] AS value,
       k.traitCounts[i] AS count, k.traitKnown[i] AS known, k.traitShares[i] AS share,
       k.traitLifts[i] AS lift, k.traitSignificant[i] AS significant
