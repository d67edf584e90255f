// Source nodes whose key or display name may be what someone meant to type.
//   $parts  pieces of what was typed, in lower case, of which one must occur
//   $limit  how many to return at most
MATCH (n:`Company`)
WITH toStringOrNull(n.`ticker`) AS key, toStringOrNull(n.`name`) AS display
WHERE key IS NOT NULL AND any(part IN $parts WHERE toLower(key + ' ' + coalesce(display, '')) CONTAINS part)
WITH key, display
LIMIT $limit
RETURN collect([key, display]) AS nodes
