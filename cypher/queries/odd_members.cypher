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
UNWIND [i IN range(0, size(k.oddMembers) - 1) WHERE k.oddValues[i] <> ''] AS i
WITH k, i, k.oddTraits[i] AS trait
ORDER BY k.traitShares[trait] DESC, k.traitCounts[trait] DESC, k.id, k.oddMembers[i], k.traitProperties[trait]
WITH k, i, trait, head([(k)<-[:`IN_CLUSTER`]-(n) WHERE n.`ticker` = k.oddMembers[i] | n]) AS n
WHERE n IS NOT NULL
WITH k, i, trait, n
LIMIT $limit
RETURN n.`ticker` AS key, n.`name` AS name, k.traitProperties[trait] AS property,
       k.oddValues[i] AS value, k.traitValues[trait] AS usual, k.traitCounts[trait] AS count,
       k.traitKnown[trait] AS known, k.id AS id, k.title AS title
ORDER BY k.traitShares[trait] DESC, count DESC, id, key, property
