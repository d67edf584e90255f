// missing_links, under a direction: a member that lacks one of its cluster's partners.
//   $job    the job's name
//   $limit  the most rows
MATCH (k:`MicroCluster` {`job`: $job})<-[:`IN_CLUSTER`]-()
      /*if in:<*/-[s:`SHARES_DIRECTOR`]-/*if out:>*/(b:`Company`)
WHERE k.density < 1 AND b.`ticker` IN k.partners
WITH DISTINCT k, b
MATCH (a)-[:`IN_CLUSTER`]->(k)
WHERE a <> b AND NOT EXISTS { (a)/*if in:<*/-[r:`SHARES_DIRECTOR`]-/*if out:>*/(b) }
RETURN a.`ticker` AS key, a.`name` AS name, b.`ticker` AS other, b.`name` AS otherName,
       max(k.density) AS density, count(k) AS sharedClusters/*if partitioned:, k.partition AS partition*/
ORDER BY density DESC, sharedClusters DESC, key, other
LIMIT $limit
