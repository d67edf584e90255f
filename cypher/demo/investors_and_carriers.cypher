// Give the demo's companies their carrier and their investors.
//   $rows  for each company: its ticker, the day it began, its carrier and its investors
UNWIND $rows AS row
MATCH (n:Company {ticker: row[0]})
MERGE (carrier:Carrier {name: row[2], fictional: true})
MERGE (n)-[:SHIPS_WITH {since: row[1]}]->(carrier)
FOREACH (name IN row[3] |
  MERGE (fund:Investor {name: name, fictional: true})
  MERGE (fund)-[:INVESTED_IN {since: row[1]}]->(n)
)
