// One node a job. Its write lock puts the job's transactions in a row.
CREATE CONSTRAINT IF NOT EXISTS FOR (j:MicroClusterJob) REQUIRE j.job IS UNIQUE
