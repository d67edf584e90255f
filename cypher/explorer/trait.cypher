// The clusters and groups that have exactly one trait.
//   $job       the job's name
//   $property  the trait's property
//   $value     its value
MATCH (k:`MicroCluster`/*if groups:|MicroClusterGroup*/ {`job`: $job})
WHERE any(i IN range(0, size(k.traitValues) - 1)
          WHERE k.traitProperties[i] = $property AND k.traitValues[i] = $value)
RETURN k.id AS id, k.title AS title, k.size AS size
ORDER BY coalesce(k.level, -1), size DESC, id
