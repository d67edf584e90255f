// The odd ones out: members whose value is not the usual one in their cluster, clearest first.
//   $job    the job's name
//   $id     one cluster's id (all)
//   $limit  the most rows (20)
CALL () {
  MATCH (k:`MicroCluster` {`job`: $job, id: $id})
  RETURN k
  UNION ALL
  UNWIND [id IN [$id] WHERE id = 'all'] AS _
  MATCH (k:`MicroCluster` {`job`: $job})
  RETURN k
}
// Traits are ranked first, so that only the members of the first few are read.
WITH k, k.oddTraits AS traits
WHERE size(traits) > 0
WITH k, traits, k.traitShares AS shares, k.traitCounts AS counts
UNWIND [t IN range(0, size(shares) - 1) WHERE t IN traits] AS t
WITH DISTINCT k, shares[t] AS share, counts[t] AS count
ORDER BY share DESC, count DESC, k.id
CALL (k, share, count) {
  UNWIND [i IN range(0, size(k.oddMembers) - 1) WHERE k.oddValues[i] <> ''] AS i
  WITH i, k.oddTraits[i] AS trait
  WHERE k.traitShares[trait] = share AND k.traitCounts[trait] = count
  RETURN i, trait ORDER BY k.oddMembers[i], k.traitProperties[trait]
}
WITH k, i, trait, head([(k)<-[:`IN_CLUSTER`]-(n) WHERE n.`ticker` = k.oddMembers[i] | n]) AS n
WHERE n IS NOT NULL
WITH k, i, trait, n
LIMIT $limit
RETURN n.`ticker` AS key, n.`name` AS name, k.traitProperties[trait] AS property,
       k.oddValues[i] AS value, k.traitValues[trait] AS usual, k.traitCounts[trait] AS count,
       k.traitKnown[trait] AS known, k.id AS id, k.title AS title
ORDER BY k.traitShares[trait] DESC, count DESC, id, key, property
