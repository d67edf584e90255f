// The same as described, with a record's items as its one value, in words that a title can use.
//   $chunk  nodes a row
MATCH (n:`Company`)
WITH /*if partitioned:n.`tenant` AS partition, */collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, $chunk) AS start
WITH /*if partitioned:partition, */nodes[start..start + $chunk] AS chunk
RETURN /*if partitioned:partition, */[a IN chunk | a.`ticker`] AS keys, [[a IN chunk | /*if !itemNodes:a.`products`*//*if itemNodes:
         [(a)-[r:`LINK`]-(item) |
          coalesce(item.name, item.title, item.`sku`, head(labels(item)) + ' ' + coalesce(toStringOrNull(item.id), elementId(item)))]
       */]] AS columns
