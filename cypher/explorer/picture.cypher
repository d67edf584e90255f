// The source and polished relationships among some companies, for Neo4j Browser to draw.
//   $job   the job's name
//   $keys  the companies' keys
MATCH (a:`Company`)
WHERE a.`ticker` IN $keys
MATCH path = (a)-[r:`SHARES_DIRECTOR`]->(b:`Company`)
WHERE b.`ticker` IN $keys
RETURN path
UNION ALL
MATCH (a:`Company`)
WHERE a.`ticker` IN $keys
MATCH path = (a)-[:`POLISHED` {job: $job}]->(b)
WHERE b.`ticker` IN $keys
RETURN path
