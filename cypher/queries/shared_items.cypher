// Why two companies are together: the items that both have, such as products or directors.
//   $key    one company's key
//   $other  the other company's key
MATCH (a:`Company` {`ticker`: $key}), (b:`Company` {`ticker`: $other})
WITH a.`products` AS ours, b.`products` AS theirs
UNWIND [item IN ours WHERE item IN theirs] AS item
RETURN DISTINCT item
ORDER BY item
