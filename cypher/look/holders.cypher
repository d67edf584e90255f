// How many of the things that a signal leads to are reached by one node, by two, and so on.
//   $limit  the most nodes to start from
MATCH (n:`Company`)
WITH n
LIMIT $limit
UNWIND n.`products`[0] AS found
UNWIND found AS item
WITH item, count(*) AS holders
RETURN holders, count(*) AS items
