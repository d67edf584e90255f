// The partners that two companies have through the source edges that polishing kept.
//   $job          the job's name
//   $key, $other  the two companies' keys
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
MATCH (a)-[:`POLISHED` {job: $job, observed: true}]-(partner)
         -[:`POLISHED` {job: $job, observed: true}]-(b)
RETURN DISTINCT partner.`ticker` AS key
