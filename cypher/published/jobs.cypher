// All jobs, and what they say of their output.
MATCH (j:MicroClusterJob)
RETURN j.job AS job, j.definition AS definition, [key IN keys(j) WHERE key ENDS WITH 'Type' | j[key]] AS types
ORDER BY job
