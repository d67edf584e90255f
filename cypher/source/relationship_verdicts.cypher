// What the conditions say of the relationships that would be the source's without them.
//   $properties, $dated, $small  as in node_verdicts
MATCH (a:`Company`)-[r:`ANY_LINK`]-(b)
WITH a, r, b, a.`tenant` AS partition, [type(r)] AS names, r.`verdicts` AS verdicts,
     []/*if dated: + [i IN range(0, size($dated) - 1) |
       CASE WHEN $dated[i] AND r[$properties[i]] IS :: INTEGER | FLOAT
            THEN abs(r[$properties[i]] * 1.0) < $small END]*/ AS small
RETURN partition, names, verdicts, small, count(*) AS count,
       min(CASE WHEN 'unfit' IN verdicts/*if dated: OR true IN small*/
                THEN [[a.`ticker`, coalesce(b.`sku`, CASE WHEN b:`Company` THEN b.`ticker` END, labels(b)[0])], [name IN $properties | r[name]]] END) AS example
