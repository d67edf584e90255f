// Delete all but the newest runs. Their changes become leftovers. Runs that never switched are
// counted apart, so that a string of failures pushes out no history. A history is one chain of
// changes, so nothing of it goes while it has a backfilled run, unless the job is dropped.
//   $job   the job's name
//   $keep  how many runs of each partition to keep
MATCH (run:MicroClusterRun {`job`: $job})
WITH run
ORDER BY run.generation DESC, run.startedAt DESC
WITH run.partition AS partition, run.switchedAt IS NULL AS unseen, collect(run) AS runs
WHERE $keep = 0 OR unseen OR none(run IN runs WHERE coalesce(run.backfilled, false))
UNWIND runs[$keep..] AS run
DETACH DELETE run
