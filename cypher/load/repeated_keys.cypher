// Keys that several nodes with this label have, to each of which an edge would attach.
MATCH (n:`Company`)
WHERE n.`ticker` IS NOT NULL
WITH n.`ticker` AS key, count(*) AS nodes
WHERE nodes > 1
RETURN key, nodes
