// The relationships to a job's clusters and groups. A node that has left the source has a null key.
//   $job      the job's name
//   $chunk    relationships a row
//   $columns  the declared properties
//   $ids      if given, only those to the clusters and groups with these ids
MATCH (k:`CLUSTER_OR_GROUP` {`job`: $job})/*if $ids:
WHERE k.id IN $ids*/
MATCH (k)<-[p:`OUTPUT`]-(n)
WITH k.`tenancy` AS partition, collect(n) AS starts, collect(coalesce(k.id, '')) AS ids, collect(p) AS edges
UNWIND range(0, size(edges) - 1, $chunk) AS at
RETURN partition, [
         [n IN starts[at..at + $chunk] |
           CASE WHEN n:`Company`/*if partitioned: AND (n.`tenant` = partition OR n.`isItem`)*/ THEN n.`ticker` END],
         ids[at..at + $chunk], [p IN edges[at..at + $chunk] | elementId(p)]
       ] + [name IN $columns | [p IN edges[at..at + $chunk] | p[name]]] AS columns
