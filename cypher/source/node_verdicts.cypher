// What the conditions say of the nodes, since Cypher silently drops a value that it cannot compare.
//   $properties  the property of each condition
//   $dated       whether each is compared with dates
//   $small       the size below which a number is hardly a time since 1970
MATCH (n:`AnyCompany`)
WITH n, n.`tenant` AS partition, labels(n) AS names, n.`nodeVerdicts` AS verdicts,
     []/*if dated: + [i IN range(0, size($dated) - 1) |
       CASE WHEN $dated[i] AND n[$properties[i]] IS :: INTEGER | FLOAT
            THEN abs(n[$properties[i]] * 1.0) < $small END]*/ AS small
RETURN partition, names, verdicts, small, count(*) AS count,
       min(CASE WHEN 'unfit' IN verdicts/*if dated: OR true IN small*/
                THEN [[n.`ticker`], [name IN $properties | n[name]]] END) AS example
