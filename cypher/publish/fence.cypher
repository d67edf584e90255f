// Opens every transaction of a lease. It returns no row if the lease was lost, and due is false
// if this step was committed before, as when the reply to the commit never arrived.
//   $job, $owner, $seconds  as in take_lease
//   $step                   the transaction's number within the lease
MATCH (j:MicroClusterJob {job: $job})
SET j.touchedAt = datetime()
WITH j
WHERE j.owner = $owner
WITH j, j.step < $step AS due
SET j.step = $step, j.leaseEnds = datetime.realtime() + duration({seconds: $seconds})
RETURN due
