// The companies whose key or name holds every word of a text, whatever the case, the accents and
// the punctuation.
//   $job       the job's name
//   $patterns  a regular expression for each word
//   $letters   the plain form of each letter that has no accent to take off
MATCH (n:`Company`)
WITH n, toString(n.`ticker`) + ' ' + coalesce(toStringOrNull(n.`name`), '') AS text
WITH n, reduce(plain = '', c IN split(toLower(normalize(text, NFKD)), '') | plain + CASE
  WHEN '\u0300' <= c <= '\u036F' OR c IN ["'", '’'] THEN ''
  WHEN c =~ '[\\p{P}\\s]' THEN ' '
  ELSE coalesce($letters[c], c) END) AS text
WHERE size($patterns) > 0 AND all(pattern IN $patterns WHERE text =~ '.*(' + pattern + ').*')
RETURN n.`ticker` AS key, n.`name` AS name,
       COUNT { (n)-[:`IN_CLUSTER`]->(:`MicroCluster` {job: $job}) } AS clusters
ORDER BY clusters DESC, key
