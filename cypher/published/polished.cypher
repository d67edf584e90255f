// A job's polished edges. An end that is no longer a source node has a null key.
//   $job    the job's name
//   $chunk  edges a row
MATCH ()-[p:`POLISHED` {job: $job}]->()
WITH collect(p) AS edges
UNWIND range(0, size(edges) - 1, $chunk) AS start
WITH edges[start..start + $chunk] AS chunk
RETURN [n IN [p IN chunk | startNode(p)] | CASE WHEN n:`Company` THEN n.`ticker` END] AS starts,
       [n IN [p IN chunk | endNode(p)] | CASE WHEN n:`Company` THEN n.`ticker` END] AS ends,
       [p IN chunk | p.observed] AS observed, [p IN chunk | elementId(p)] AS handles
