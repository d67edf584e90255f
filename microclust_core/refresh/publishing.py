"""Hold the job, and go over it until the database shows the result.

One pass is the rule. Another follows if a transaction proved too large for the server, or if a
source node vanished under the pass. Each starts from what the database holds, as a retry would.
"""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from microclust_core.data.collector import collector_paused
from microclust_core.data.runs.batch import Batch, isolating
from microclust_core.data.runs.extract import Clustered
from microclust_core.data.runs.plan import Change
from microclust_core.data.runs.report import Draft, Outcome
from microclust_core.data.runs.run import Partition, Run, amended, notices_in
from microclust_core.refresh.checks import checked
from microclust_core.refresh.failures import failure_parameters, recording_failure
from microclust_core.refresh.planning.drafts import draft
from microclust_core.refresh.tally import resumed, seconds_since
from microclust_core.store.database.batches import Sizes, fitting
from microclust_core.store.database.faults import FullError
from microclust_core.store.decisions import follow_the_list
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.digests import read_digests, seal_of, write_digests
from microclust_core.store.publishing.lease import Lease, hold_lease
from microclust_core.store.publishing.leftovers import clear_leftovers
from microclust_core.store.publishing.publish import Publication, record_runs
from microclust_core.store.schema import prepare_output

logger = logging.getLogger(__name__)

_MAX_PASSES = 3


@collector_paused()
def publish_results(
    store: JobStore, batch: Batch[Clustered], ahead: Batch[Draft] | None, *, force: bool
) -> Batch[Outcome]:
    """The first pass takes a plan from `ahead`, unless another run has come in between."""
    started, job = time.perf_counter(), store.job
    # By switch, so that a pass that is repeated before its switch is not counted twice.
    changes: dict[Partition, dict[int, list[Change]]] = defaultdict(dict)

    passes = count()

    def one_pass(sizes: Sizes) -> tuple[Batch[Draft], bool]:
        nonlocal ahead
        was_untidy = clear_leftovers(lease, sizes.batch, history=False)
        stored, is_again = read_digests(store, batch.run.run_id), next(passes)
        if is_again or was_untidy or not (ahead and _is_next(store, ahead)):
            ahead = None
        kept = {} if is_again else stored.kept
        drafts = ahead or draft(store, batch, kept, sizes.switch, lease.keep_alive)
        drafts = _passing(store, drafts, force=force)
        for each in drafts.parts:
            changes[each.run.partition][each.plan.generation] = each.changes
        if whole := not drafts.parts or _apply(lease, drafts.parts, sizes):
            wanted = {each.run.partition: each.kept and each.kept.digests for each in drafts.parts}
            write_digests(lease, stored, wanted, sizes.batch)
        return drafts, whole

    prepare_output(store)
    # Other partitions' runs are no rivals, so they are waited for.
    patience = job.publishing.timeout_seconds if job.source.partition_by else 0
    with hold_lease(store, patience) as lease:
        if not batch.run.restored_from:
            follow_the_list(store, lease.commit, batch.run.started_at)
        for _ in range(_MAX_PASSES):
            done, whole = fitting(job.publishing, one_pass)
            if whole:
                break
        planning = done.parts[0].run.plan_seconds if done.parts and not ahead else 0
        seconds = round(seconds_since(started) - planning, 3)
        if done.parts:
            _finish(lease, done.parts, seconds, whole=whole)
        if runs := [failure.run for failure in done.failures]:
            lease.execute("publish/record_failure", **failure_parameters(job, runs))
    outcomes = [
        Outcome(
            amended(each.run, status="published", publish_seconds=seconds),
            each.origin,
            each.origin.previous,
            [change for some in changes[each.run.partition].values() for change in some],
        )
        for each in done.parts
    ]
    for notice in notices_in(*(each.run for each in outcomes)):
        logger.warning("%s", notice)
    return batch.going_on(outcomes, done.failures)


def _is_next(store: JobStore, drafts: Batch[Draft]) -> bool:
    return {each.plan.generation for each in drafts.parts} == {store.state().generation + 1}


def _finish(lease: Lease, drafts: list[Draft], seconds: float, *, whole: bool) -> None:
    """Only a whole output is vouched for."""
    ends = []
    for each in drafts:
        kept = each.kept if whole else None
        sealed = (seal_of(lease.store, kept.digests), kept.verified_to) if kept else (None, None)
        ends.append([each.run.partition, *sealed, each.origin.inputs if whole else None])
    lease.execute("publish/finish_run", runId=drafts[0].run.run_id, seconds=seconds, ends=ends)


def _passing(store: JobStore, drafts: Batch[Draft], *, force: bool) -> Batch[Draft]:
    passed, failures = [], list(drafts.failures)
    for each in drafts.parts:
        # The caller records a job's failure too, but does not have the plan's counts.
        with recording_failure(store.database, store.job, each.run), isolating(each.run, failures):
            checks, why_empty = store.job.checks, each.origin.why_empty
            run = checked(checks, each.run, each.previous, force=force, why_empty=why_empty)
            if each.previous and each.previous.run_id == run.run_id:
                run = resumed(store.job, run, each.previous)
            passed.append(replace(each, run=run))
    return drafts.going_on(passed, failures)


@contextmanager
def _if_full(outcome: str) -> Iterator[None]:
    try:
        yield
    except FullError as error:
        raise FullError(f"{error} {outcome}") from error


def _apply(lease: Lease, drafts: list[Draft], sizes: Sizes) -> bool:
    """Return whether the database has all of the result."""
    runs: dict[bool, list[Run]] = {False: [], True: []}
    for each in drafts:
        runs[bool(each.previous and each.previous.run_id == each.run.run_id)].append(each.run)
    record_runs(lease, runs[False], sizes.batch, status="publishing")
    publication = Publication(lease, drafts, sizes)
    with _if_full("Readers still have the clusters from before this run."):
        publication.stage()
        publication.switch(revised=runs[True])
    with _if_full(
        "The new clusters are published, but the polished edges or the node property are not "
        "complete. The next run that has room finishes them."
    ):
        publication.catch_up()
    return publication.is_whole()
