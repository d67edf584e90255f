// How many nodes have a label. Neo4j keeps this count.
MATCH (n:`Company`)
RETURN count(n) AS count
