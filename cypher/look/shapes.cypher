// Which labels the relationships join, in a sample.
//   $limit  how many to draw from
//   $share  the chance of each to be drawn
MATCH (a)-[r:`ANY_TYPE`]->(b)
WITH a, r, b
LIMIT $limit
WITH a, r, b
WHERE rand() < $share
RETURN labels(a) AS start, type(r) AS type, labels(b) AS end, count(*) AS count
