// Why two companies are together: the partners that both have in the source.
//   $job    the job's name
//   $key    one company's key
//   $other  the other company's key
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
MATCH (a)-[r:`SHARES_DIRECTOR`]-(partner:`Company`)-[s:`SHARES_DIRECTOR`]-(b)
WHERE NOT partner IN [a, b]
WITH DISTINCT a, b, partner
RETURN partner.`ticker` AS key, partner.`name` AS name,
       EXISTS {
         MATCH (partner)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
         WHERE EXISTS { (a)-[:`IN_CLUSTER`]->(k)<-[:`IN_CLUSTER`]-(b) }
       } AS inTheirCluster
ORDER BY inTheirCluster DESC, key
