// Members that lack a property, with the value that their cluster suggests, surest first.
//   $job    the job's name
//   $id     one cluster's id (all)
//   $limit  the most rows (20)
MATCH (k:`MicroCluster` {`job`: $job})
WHERE $id IN ['all', k.id]
UNWIND [i IN range(0, size(k.oddMembers) - 1) WHERE k.oddValues[i] = ''] AS i
MATCH (k)<-[:`IN_CLUSTER`]-(n)
WITH k, n, i, k.oddTraits[i] AS trait
WHERE n.`ticker` = k.oddMembers[i]
RETURN n.`ticker` AS key, n.`name` AS name, k.traitProperties[trait] AS property,
       k.traitValues[trait] AS usual, k.traitCounts[trait] AS count,
       k.traitKnown[trait] AS known, k.id AS id, k.title AS title
ORDER BY k.traitShares[trait] DESC, count DESC, id, key, property
LIMIT $limit
