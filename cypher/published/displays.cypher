// The display names of some source nodes.
//   $keys  their keys
MATCH (n:`Company`)
WHERE n.`ticker` IN $keys
RETURN n.`ticker` AS key, n.`tenant` AS partition, toStringOrNull(n.`name`) AS name
