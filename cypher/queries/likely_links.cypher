// The companies that a company will probably link to, with the partners who suggest it.
// As it stands, this lists what a job with output.link_type has stored. The command always answers.
//   $job    the job's name
//   $key    the company's key
//   $limit  the most rows (10)
MATCH (a:`Company` {`ticker`: $key})-[p:`LIKELY_LINK` {`job`: $job}]->(other)
RETURN other.`ticker` AS key, other.`name` AS name, p.score AS score, p.via AS via/*if combined:,
       p.signals AS signals*/
ORDER BY p.rank
LIMIT $limit
