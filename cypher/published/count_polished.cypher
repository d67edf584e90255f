// How many of a job's polished edges start at a source node, and the element ids of the others.
//   $job  the job's name
MATCH (a)-[p:`POLISHED` {`job`: $job}]->()
WITH p, coalesce(a:`Company`/*if partitioned: AND (a.`tenant` = p.partition OR a.`isItem`)*/, false) AS sound
RETURN /*if partitioned:p.partition AS partition, */count(CASE WHEN sound THEN 1 END) AS polished,
       collect(CASE WHEN NOT sound THEN elementId(p) END) AS strays
