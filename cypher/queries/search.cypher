// The clusters and groups whose title, name or traits hold every word of a text.
// Neither case nor accents matter.
//   $job    the job's name
//   $text   the text
//   $limit  the most rows (20)
MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {`job`: $job})
WITH k, k.name/*if described: + ' ' + coalesce(k.title + reduce(text = '', i IN range(0, size(k.profile) - 1) |
       text + ' ' + k.traitProperties[i] + ': ' + k.traitValues[i]), '')*//*if decided: + ' ' + coalesce(k.title, '')*/ AS own
WITH k, [text IN [$text, own] | toLower(normalize(text, NFKD))] AS texts
WITH k, [text IN texts | CASE WHEN text =~ '(?s).*[\\u0300-\\u036F].*'
  THEN reduce(plain = '', c IN split(text, '') |
              CASE WHEN '\u0300' <= c <= '\u036F' THEN plain ELSE plain + c END)
  ELSE text END] AS texts
WHERE all(word IN split(texts[0], ' ') WHERE texts[1] CONTAINS word)
RETURN k.id AS id, k.name AS name,/*if titled: coalesce(k.title, k.name) AS title,*//*if decided: k.`decisions` AS decisions, k.frozenDrift AS drift,*/ k.size AS size/*if groups:,
       CASE WHEN k:MicroClusterGroup THEN k.level END AS level*//*if described:, k.profile AS profile*//*if partitioned:,
       k.partition AS partition*/
ORDER BY k.id STARTS WITH 'g', size DESC, id
LIMIT $limit
