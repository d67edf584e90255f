// A job's polished edges. An end that is no longer a source node has a null key.
//   $job     the job's name
//   $chunk   edges a row
//   $starts  if given, only the edges that start at the nodes with these element ids
/*if $starts:UNWIND $starts AS handle
MATCH (a)
WHERE elementId(a) = handle
WITH DISTINCT a
*/MATCH (a)-[p:`POLISHED` {`job`: $job}]->(b)
WITH /*if partitioned:p.partition AS partition, */collect(a) AS starts, collect(b) AS ends, collect(p) AS edges,
     collect(coalesce(p.observed, 'lost')) AS flags
UNWIND range(0, size(edges) - 1, $chunk) AS at
RETURN /*if partitioned:partition, */
       [n IN starts[at..at + $chunk] |
         CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = partition OR n.`isItem`)*/ THEN n.`ticker` END] AS starts,
       [n IN ends[at..at + $chunk] |
         CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = partition OR n.`isItem`)*/ THEN n.`ticker` END] AS ends,
       flags[at..at + $chunk] AS observed, [p IN edges[at..at + $chunk] | elementId(p)] AS handles
