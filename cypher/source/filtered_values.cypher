// What a filtered property holds, since Cypher silently drops a value that it cannot compare.
//   $types     the source's relationship types
//   $property  the property
MATCH (:`Company`)-[r]-()
WHERE type(r) IN $types
WITH r[$property] AS value
RETURN valueType(value) AS type, min(value) AS example
