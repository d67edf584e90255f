"""Read a job's source, and check it on the way."""
