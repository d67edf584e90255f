"""Make the Cypher of one job from the .cypher files and the job's source."""
