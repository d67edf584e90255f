// Replace texts that hold a login, unless a run has replaced them meanwhile. This needs no lease.
//   $job   the job's name
//   $rows  each {handle, old, new}, where the last two have a definition and a reason
UNWIND $rows AS row
MATCH (n)
WHERE elementId(n) = row.handle AND [n:MicroClusterJob|MicroClusterRun, n.job] = [true, $job]
SET n.definition = CASE n.definition WHEN row.old.definition THEN row.new.definition ELSE n.definition END,
    n.reason = CASE n.reason WHEN row.old.reason THEN row.new.reason ELSE n.reason END
