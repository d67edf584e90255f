// How many nodes have each number of relationships of the source's types.
//   $limit  the most nodes to look at
MATCH (n:`Company`)
WITH n
LIMIT $limit
RETURN COUNT { (n)-[:`ANY_TYPE`]-() } AS degree, count(*) AS nodes
ORDER BY degree
