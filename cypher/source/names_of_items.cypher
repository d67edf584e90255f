// What some nodes are called, in the order given. One that is gone has a null.
//   $handles  their element ids
UNWIND range(0, size($handles) - 1) AS at
OPTIONAL MATCH (item)
WHERE elementId(item) = $handles[at]
WITH item.`called` AS name
ORDER BY at
RETURN collect([name]) AS names
