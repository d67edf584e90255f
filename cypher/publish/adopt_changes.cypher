// Write changes from an export. They count as leftovers until their runs are there too.
//   $rows  the properties of each
UNWIND $rows AS row
CREATE (c:MicroClusterChange)
SET c = row
