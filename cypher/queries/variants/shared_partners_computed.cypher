// shared_partners, where the source's edges are computed.
//   $job          the job's name
//   $partners     the keys of the partners that both have, as microclust worked them out
//   $key, $other  the two companies' keys
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
MATCH (partner:`Company`)
WHERE partner.`ticker` IN $partners
RETURN partner.`ticker` AS key, partner.`name` AS name,
       EXISTS {
         MATCH (partner)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})
         WHERE EXISTS { (a)-[:`IN_CLUSTER`]->(k)<-[:`IN_CLUSTER`]-(b) }
       }/*if partners: OR EXISTS {
         MATCH (a)-[:`IN_CLUSTER`]->(k:`MicroCluster` {job: $job})<-[:`IN_CLUSTER`]-(b)
         WHERE partner.`ticker` IN k.partners
       }*/ AS inTheirCluster
ORDER BY inTheirCluster DESC, key
