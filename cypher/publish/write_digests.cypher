// Store pages of digests. They count only once a run has sealed them.
//   $job    the job's name
//   $pages  the properties of each: partition, page, and the columns as bytes
UNWIND $pages AS page
CREATE (d:MicroClusterDigest {job: $job})
SET d += page
