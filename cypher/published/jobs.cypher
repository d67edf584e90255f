// All jobs, and what they say of their output. For one whose node was deleted, its runs speak.
CALL () {
  MATCH (j:MicroClusterJob)
  RETURN j.job AS job, j.definition AS definition, [key IN keys(j) WHERE key ENDS WITH 'Type' | j[key]] AS types
  UNION
  MATCH (run:MicroClusterRun)
  WHERE run.generation IS NOT NULL AND NOT EXISTS { (:MicroClusterJob {job: run.job}) }
  RETURN run.job AS job, run.definition AS definition, [] AS types
}
RETURN job, definition, types
ORDER BY job
