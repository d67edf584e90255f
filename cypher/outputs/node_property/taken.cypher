// How many source nodes have the property that the job is to write.
MATCH (n:`AnyCompany`)
WHERE n.`OUTPUT` IS NOT NULL
RETURN count(n) AS nodes
