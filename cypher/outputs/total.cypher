// How many relationships of an output's type the whole database has. Neo4j keeps this count.
MATCH ()-[:`OUTPUT`]->()
RETURN count(*) AS rows
