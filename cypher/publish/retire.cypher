// Take the job's relationships from ended clusters and groups. Keep as retired each one that users
// gave a relationship, a property or a label, and delete the others.
//   $job      the job's name
//   $handles  their element ids
//   $ofProfile  the properties that hold a title and a profile
UNWIND $handles AS handle
MATCH (k)
WHERE elementId(k) = handle AND [k:MicroClusterDissolved, k.job] = [true, $job]
REMOVE k:MicroClusterDissolved
WITH k
CALL (k) {
  MATCH (k)<-[m:`TO_CLUSTER`]-()
  DELETE m
}
CALL (k) {
  MATCH (k)-[p:PART_OF {job: $job}]-()
  DELETE p
}
WITH k, EXISTS { (k)--() } OR size(labels(k)) > 0
        OR any(p IN keys(k) WHERE NOT p IN [
          'job', 'id', 'name', 'size', 'density', 'members', 'namesChecksum', 'foldedText'/*if decided:,
          'decidedBy', 'decidedMembers', 'decidedMembersBy', 'frozenDrift'*//*if partitioned:, 'partition'*//*if items:,
          'items'*//*if partners:, 'partners'*/
        ]/*if groups: AND NOT (k.id STARTS WITH 'g' AND p IN ['level', 'guests'])*//*if titles:
          AND NOT (k.titledBy IS NOT NULL AND p IN $ofProfile)*/) AS used
FOREACH (_ IN CASE WHEN used THEN [1] END | SET k:MicroClusterRetired, k.retiredAt = datetime())
FOREACH (_ IN CASE WHEN NOT used THEN [1] END | DELETE k)
