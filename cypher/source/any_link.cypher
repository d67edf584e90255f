// Whether the source has a relationship at all, and with $keyed, one to an item that has its key.
RETURN EXISTS {
  MATCH (a:`Company`)-[r:`LINK`]-(b)
  WHERE (NOT $keyed OR b.`sku` IS NOT NULL)/*if partitioned: AND a.`tenant` IS NOT NULL*/
} AS found
