// All jobs, and what they say of their output.
MATCH (j:MicroClusterJob)
RETURN j.job AS job, j.definition AS definition, [j.polishedType, j.nearType] AS types
ORDER BY job
