"""Write: a plan in one switch, under a lease; the removal of a job's output; a file's graph."""
