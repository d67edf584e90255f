// Create clusters and their memberships under a label that readers do not match.
//   $job       the job's name
//   $clusters  each {id, name, density, partition, members, ties, handles}; the lists run in step
UNWIND $clusters AS c
CREATE (k:MicroClusterStaged {
  job: $job, id: c.id, name: c.name, size: size(c.members), density: c.density, members: c.members,
  partition: c.partition
})
WITH k, c
UNWIND range(0, size(c.members) - 1) AS i
MATCH (n)
WHERE elementId(n) = c.handles[i] AND [n:`Company`, n.`ticker`] = [true, c.members[i]]
CREATE (n)-[:`IN_CLUSTER` {ties: c.ties[i]}]->(k)
