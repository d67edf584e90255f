// The same of the first source relationships.
//   $limit  how many relationships
MATCH (a:`Company`)-[r:`LINK`]-(b)
WITH r
LIMIT $limit
RETURN collect([p IN keys(r) | [p, valueType(r[p]), left(toStringOrNull(r[p]), 300)]]) AS sample
