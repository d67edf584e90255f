// The names of all jobs.
MATCH (j:MicroClusterJob)
RETURN j.job AS job
ORDER BY job
