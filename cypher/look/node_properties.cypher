// The properties of the first nodes of a label, each with its type and the start of its text.
//   $limit  how many nodes
MATCH (n:`Company`)
WITH n
LIMIT $limit
RETURN collect([p IN keys(n) | [p, valueType(n[p]), left(toStringOrNull(n[p]), 300)]]) AS sample
