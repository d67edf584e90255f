// A source query with no edges, for reading a job's nodes alone.
UNWIND [] AS key
RETURN key AS source, key AS target
