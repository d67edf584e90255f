// The clusters and groups whose title, name or traits hold every word of a text.
// Neither case nor accents matter.
//   $job    the job's name
//   $text   the text
//   $limit  the most rows (20)
WITH split(reduce(plain = '', c IN split(toLower(normalize($text, NFKD)), '') |
                  CASE WHEN '\u0300' <= c <= '\u036F' THEN plain ELSE plain + c END), ' ') AS words
CALL (words) {
  MATCH (k:`MicroCluster` {`job`: $job})
  WHERE k.size >= 0 AND k.foldedText IS NOT NULL AND all(word IN words WHERE k.foldedText CONTAINS word)
  RETURN k ORDER BY k.job DESC, k.size DESC, k.id LIMIT $limit/*if groups:
  UNION
  MATCH (k:MicroClusterGroup {`job`: $job})
  WHERE k.size >= 0 AND k.foldedText IS NOT NULL AND all(word IN words WHERE k.foldedText CONTAINS word)
  RETURN k ORDER BY k.job DESC, k.size DESC, k.id LIMIT $limit*/
  UNION
  // What version 0.2.0 wrote has no foldedText, and so is missing from the index.
  MATCH (j:MicroClusterJob {job: $job}), (run:MicroClusterRun {job: $job/*if partitioned:, current: true*/})
  WHERE run.current OR run.runId = j.runId
  WITH words, sum(run.clusters/*if groups: + coalesce(run.groups, 0)*/) AS published
  WHERE published > COUNT { MATCH (k:`MicroCluster` {job: $job}) WHERE k.size >= 0 AND k.foldedText IS NOT NULL }/*if groups:
                  + COUNT { MATCH (k:MicroClusterGroup {job: $job}) WHERE k.size >= 0 AND k.foldedText IS NOT NULL }*/
  WITH words LIMIT 1
  MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {`job`: $job})
  WHERE k.foldedText IS NULL
  WITH k, words, toLower(normalize(k.name/*if described: + ' ' + coalesce(k.title + reduce(text = '', i IN range(0, size(k.profile) - 1) |
       text + ' ' + k.traitProperties[i] + ': ' + k.traitValues[i]), '')*/, NFKD)) AS text
  WITH k, words, CASE WHEN text =~ '(?s).*[\\u0300-\\u036F].*'
    THEN reduce(plain = '', c IN split(text, '') | CASE WHEN '\u0300' <= c <= '\u036F' THEN plain ELSE plain + c END)
    ELSE text END AS text
  WHERE all(word IN words WHERE text CONTAINS word)
  RETURN k
}
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size/*if groups:,
       CASE WHEN k:MicroClusterGroup THEN k.level END AS level*//*if described:, k.profile AS profile*//*if partitioned:,
       k.partition AS partition*/
ORDER BY k.id STARTS WITH 'g', size DESC, id
LIMIT $limit
