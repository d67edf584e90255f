// How many relationships have a type. Neo4j keeps this count.
MATCH ()-[r:`ANY_TYPE`]->()
RETURN count(r) AS count
