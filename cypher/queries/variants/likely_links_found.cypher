// likely_links as Python has ranked them.
//   $found  each with the properties of a LIKELY_LINK, and the key and name of its end
UNWIND $found AS p
RETURN p.key AS key, p.name AS name, p.score AS score, p.via AS via/*if combined:, p.signals AS signals*/
ORDER BY p.rank
