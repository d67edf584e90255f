"""Hold the job, and go over it until the database shows the result.

One pass is the rule. Another follows if a transaction proved too large for the server, or if a
source node vanished under the pass. Each starts from what the database holds, as a retry would.
"""

import time
from dataclasses import replace

from microclust_core.model.extract import Result
from microclust_core.model.plan import Change
from microclust_core.model.report import Report
from microclust_core.model.run import Run, properties_of
from microclust_core.refresh.checks import checked
from microclust_core.refresh.drafts import Draft, draft
from microclust_core.refresh.failures import recording_failure
from microclust_core.refresh.tally import resumed, seconds_since
from microclust_core.store.batches import Sizes, fitting
from microclust_core.store.jobs import JobStore
from microclust_core.store.lease import Lease, hold_lease
from microclust_core.store.leftovers import clear_leftovers
from microclust_core.store.publish import Publication
from microclust_core.store.schema import prepare_output

_MAX_PASSES = 3


def publish_result(store: JobStore, result: Result, *, force: bool) -> Report:
    started = time.perf_counter()
    # By switch, so that a pass that is repeated before its switch is not counted twice.
    changes: dict[int, list[Change]] = {}

    def one_pass(sizes: Sizes) -> tuple[Run, bool]:
        clear_leftovers(lease, sizes.batch)
        drafted = draft(store, result, lease.keep_alive)
        changes[drafted.plan.generation] = drafted.plan.changes
        return _apply(lease, drafted, sizes, force=force)

    prepare_output(store)
    with hold_lease(store) as lease:
        for _ in range(_MAX_PASSES):
            run, whole = fitting(store.job.publishing, one_pass)
            if whole:
                break
        writing = round(seconds_since(started) - run.plan_seconds, 3)
        run = replace(run, status="published", publish_seconds=writing)
        lease.execute("publish/record_run", run=properties_of(run))
    return Report(run, result.origin.previous, [c for some in changes.values() for c in some])


def _apply(lease: Lease, drafted: Draft, sizes: Sizes, *, force: bool) -> tuple[Run, bool]:
    run, previous = drafted.run, drafted.previous
    # The caller records a failure too, but does not have the plan's counts.
    with recording_failure(lease.store.database, lease.store.job, run):
        run = checked(lease.store.job.checks, run, previous, force=force)
    if previous and previous.run_id == run.run_id:
        run = resumed(run, previous)
    else:
        lease.execute("publish/record_run", run=properties_of(replace(run, status="publishing")))
    publication = Publication(lease, drafted.plan, drafted.handles, sizes)
    publication.stage(run)
    publication.switch(run)
    publication.catch_up()
    return run, publication.is_whole(run)
