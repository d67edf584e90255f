// Where relationships of the source's types lead from its nodes, whether they count or not.
//   $limit  how many to look at
MATCH (a:`Company`)-[r:`ANY_TYPE`]-(b)
WITH a, r, b
LIMIT $limit
RETURN type(r) AS type, startNode(r) = a AS outward, labels(b) AS labels,
       coalesce(b:`Company`, false) AS chosen,
       /*if partitioned:NOT coalesce(a.`tenant` = b.`tenant`, false) OR */false AS apart,
       count(*) AS count
ORDER BY count DESC, type, labels
