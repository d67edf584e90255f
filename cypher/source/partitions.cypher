// The source's nodes by partition, which is null for those that have none.
MATCH (n:`Company`)
RETURN n.`tenant` AS partition, count(n) AS nodes
