// Why two companies are together: the partners that both have in the source.
//   $job    the job's name
//   $key    one company's key
//   $other  the other company's key
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
MATCH (a)/*if in:<*/-[r:`SHARES_DIRECTOR`]-/*if out:>*/(partner:`Company`)
      /*if out:<*/-[s:`SHARES_DIRECTOR`]-/*if in:>*/(b)
WHERE NOT partner IN [a, b]
WITH DISTINCT a, b, partner/*if weight:, collect(DISTINCT r) AS ours, collect(DISTINCT s) AS theirs*/
RETURN partner.`ticker` AS key, partner.`name` AS name,/*if weight:
       ours.`amount` AS weight, theirs.`amount` AS otherWeight,*/
       EXISTS {
         MATCH (partner)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
         WHERE EXISTS { (a)-[:`IN_CLUSTER`]->(k)<-[:`IN_CLUSTER`]-(b) }
       }/*if partners: OR EXISTS {
         MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(b)
         WHERE partner.`ticker` IN k.partners
       }*/ AS inTheirCluster
ORDER BY inTheirCluster DESC, key
