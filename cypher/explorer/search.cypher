// The companies whose key or name holds every word of a text, whatever the case and the accents.
//   $job   the job's name
//   $text  the text
MATCH (n:`Company`)
WITH n, [text IN [$text, toString(n.`ticker`) + ' ' + coalesce(toStringOrNull(n.`name`), '')] |
  reduce(plain = '', c IN split(toLower(normalize(text, NFKD)), '') |
         CASE WHEN '\u0300' <= c <= '\u036F' THEN plain ELSE plain + c END)] AS texts
WHERE all(word IN split(texts[0], ' ') WHERE texts[1] CONTAINS word)
RETURN n.`ticker` AS key, n.`name` AS name,
       COUNT { (n)-[:`IN_CLUSTER`]->(:`MicroCluster` {job: $job}) } AS clusters
ORDER BY clusters DESC, key
