// Examples of source nodes that have no key, by partition.
MATCH (n:`Company`)
WHERE n.`ticker` IS NULL
WITH n.`tenant` AS partition, collect(n)[..3] AS nodes
UNWIND nodes AS n
RETURN partition, labels(n) AS labels, properties(n) AS properties
