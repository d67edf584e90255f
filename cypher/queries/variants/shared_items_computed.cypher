// shared_items, where the items are nodes. One without a key shows its labels, and its name or
// else its first properties.
//   $key, $other  the two companies' keys
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
WITH a, COLLECT { MATCH (b)-[r:`LINK`]-(n) RETURN coalesce(n.`sku`, elementId(n)) } AS theirs
MATCH (a)-[r:`LINK`]-(n)
WHERE coalesce(n.`sku`, elementId(n)) IN theirs
WITH coalesce(n.`sku`, elementId(n)) AS identity, min(n) AS n
WITH n, coalesce(n.name, n.title, CASE WHEN n:`Company` THEN n.`ticker` END) AS name, COLLECT {
  UNWIND keys(n) AS property
  WITH property, left(toStringOrNull(n[property]), 60) AS value
  WHERE value IS NOT NULL
  RETURN property + ': ' + value
  ORDER BY property
  LIMIT 3
} AS facts
WITH n, reduce(text = '', label IN labels(n) | text + label + ' ') + coalesce(
  toStringOrNull(name), '{' + reduce(text = head(facts), f IN tail(facts) | text + ', ' + f) + '}', ''
) AS text
RETURN coalesce(n.`sku`, trim(text)) AS item
ORDER BY item
