// The indexes that find a node by its properties, those of constraints included.
SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties, state
WHERE entityType = 'NODE'
RETURN labelsOrTypes + properties AS subject, state
