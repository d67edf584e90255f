// The clusters and groups whose title, name or traits hold every word of a text.
// Neither case nor accents matter.
//   $job    the job's name
//   $text   the text
//   $limit  the most rows (20)
WITH split(reduce(plain = '', c IN split(toLower(normalize($text, NFKD)), '') |
                  CASE WHEN '\u0300' <= c <= '\u036F' THEN plain ELSE plain + c END), ' ') AS words
CALL () {
  MATCH (k:`MicroCluster` {`job`: $job})
  RETURN k, 0 AS kind/*if groups:
  UNION ALL
  MATCH (k:MicroClusterGroup {`job`: $job})
  RETURN k, 1 AS kind*/
}
// What version 0.2.0 wrote has no foldedText yet.
WITH k, kind, words, coalesce(k.foldedText, [text IN [toLower(normalize(
  k.name/*if described: + ' ' + coalesce(k.title + reduce(text = '', i IN range(0, size(k.profile) - 1) |
  text + ' ' + k.traitProperties[i] + ': ' + k.traitValues[i]), '')*//*if decided: + ' ' + coalesce(k.title, '')*/, NFKD))] |
  CASE WHEN text =~ '(?s).*[\\u0300-\\u036F].*'
       THEN reduce(plain = '', c IN split(text, '') | CASE WHEN '\u0300' <= c <= '\u036F' THEN plain ELSE plain + c END)
       ELSE text END][0]) AS text
WHERE all(word IN words WHERE text CONTAINS word)
WITH k
ORDER BY kind, k.size DESC, k.id
LIMIT $limit
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size/*if groups:,
       CASE WHEN k:MicroClusterGroup THEN k.level END AS level*//*if described:, k.profile AS profile*//*if partitioned:,
       k.partition AS partition*/
