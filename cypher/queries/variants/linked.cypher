// The types of the source relationships between two companies.
//   $key, $other  the two companies' keys
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
MATCH (a)-[r:`SHARES_DIRECTOR`]-(b)
RETURN DISTINCT type(r) AS type
ORDER BY type
