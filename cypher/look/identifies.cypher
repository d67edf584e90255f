// Whether a key tells all source nodes apart, and is of one type.
//   $limit  the most nodes to look at
MATCH (n:`Company`)
WITH n.`ticker` AS key
LIMIT $limit
WITH count(*) AS nodes, count(DISTINCT key) AS keys,
     count(CASE WHEN key IS :: STRING THEN key END) AS texts,
     count(CASE WHEN key IS :: INTEGER THEN key END) AS integers
RETURN keys = nodes AND nodes IN [texts, integers] AS unique
