// How many of a job's relationships start at a source node, and the element ids of the others.
//   $job  the job's name
MATCH (a)-[p:`OUTPUT` {`job`: $job}]->()
WITH p, coalesce(a:`Company`/*if partitioned: AND (a.`tenant` = p.partition OR a.`isItem`)*/, false) AS sound
RETURN p.`tenancy` AS partition, count(CASE WHEN sound THEN 1 END) AS rows,
       collect(CASE WHEN NOT sound THEN elementId(p) END) AS strays
