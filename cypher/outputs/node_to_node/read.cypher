// A job's relationships between source nodes. An end that is no longer one has a null key.
//   $job      the job's name
//   $chunk    relationships a row
//   $columns  the declared properties
//   $starts   if given, only those that start at the nodes with these element ids
/*if $starts:UNWIND $starts AS handle
MATCH (a)
WHERE elementId(a) = handle
WITH DISTINCT a
*/MATCH (a)-[p:`OUTPUT` {`job`: $job}]->(b)
WITH p.`tenancy` AS partition, collect(a) AS starts, collect(b) AS ends, collect(p) AS edges
UNWIND range(0, size(edges) - 1, $chunk) AS at
RETURN partition, [side IN [starts, ends] | [n IN side[at..at + $chunk] |
         CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = partition OR n.`isItem`)*/ THEN n.`ticker` END
       ]] + [[p IN edges[at..at + $chunk] | elementId(p)]]
       + [name IN $columns | [p IN edges[at..at + $chunk] | p[name]]] AS columns
