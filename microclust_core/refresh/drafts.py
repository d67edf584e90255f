"""Plan a result against the database as it is now."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

from microclust_core.model.arrays import Key
from microclust_core.model.batch import Batch, isolating
from microclust_core.model.collector import collector_paused
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Result
from microclust_core.model.plan import Plan
from microclust_core.model.plurals import counted
from microclust_core.model.report import Outcome
from microclust_core.model.run import Partition, Run, amended
from microclust_core.refresh.plan import make_plan
from microclust_core.refresh.tally import seconds_since, with_counts
from microclust_core.refresh.target import target_of
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.published import locate, start_reading

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft(Outcome):
    plan: Plan
    handles: dict[Key, str]
    """Where the nodes are that the plan links to."""


@collector_paused()
def draft(
    store: JobStore, batch: Batch[Result], keep_alive: Callable[[], None] = lambda: None
) -> Batch[Draft]:
    """Leave out the nodes that are gone by now. `keep_alive` is called between the slow parts."""
    started = time.perf_counter()
    finish_reading, current = start_reading(store, store.state().generation), store.baselines()
    if any(run.run_id == batch.run.run_id for run in current.values()):
        current = store.current_runs()  # This run has switched before, and adds to its counts.
    failures, digest = list(batch.failures), store.job.source.digest
    results: dict[Partition, Result] = {}
    for result in batch.parts:
        # A change of the job is no partition's own fault.
        if (result.run.job, result.origin.source) != (store.job.name, digest):
            raise _stale(store, "the job's name or source has changed")
        if store.job.has_groups and not result.hierarchy:
            raise _stale(store, "the job has come to ask for places or levels")
        with isolating(result.run, failures):
            _refuse_overtaken(store, result, current.get(result.run.partition))
            results[result.run.partition] = result
    targets = {at: target_of(result, store.job) for at, result in results.items()}
    published = finish_reading()
    plans: dict[Partition, Plan] = {}
    handles: dict[Partition, dict[Key, str]] = {at: {} for at in results}
    missing: dict[Partition, set[Key]] = {at: set() for at in results}
    while unplanned := [at for at in results if at not in plans]:
        for at in unplanned:
            keep_alive()
            plans[at] = make_plan(store.job.name, published[at], targets[at], at)
        keep_alive()
        wanted = {at: plans[at].keys_to_link() - handles[at].keys() for at in unplanned}
        found = locate(store, wanted)
        for at in unplanned:
            handles[at] |= found[at]
            if gone := wanted[at] - found[at].keys():
                missing[at] |= gone
                targets[at] = target_of(results[at], store.job, missing[at])
                del plans[at]
    if deleted := sorted(map(repr, chain.from_iterable(missing.values()))):
        logger.warning(
            "Source nodes were deleted in mid-run, and are left out: %s, such as %s.",
            *(f"{len(deleted):,}", ", ".join(deleted[:3])),
        )
    if left := [key for plan in plans.values() for key in plan.labels_left]:
        logger.warning(
            "The property %s is left as it is on %s, such as %r, since this job did not "
            "write their value. Remove it there, and the next run sets it.",
            *(store.job.output.node_property, counted(len(left), "node"), left[0]),
        )
    seconds, drafts = seconds_since(started), []
    for at, result in results.items():
        run = with_counts(result.run, targets[at], plan := plans[at])
        run = amended(run, missing_nodes=len(missing[at]), plan_seconds=seconds)
        drafts.append(Draft(run, result.origin, current.get(at), plan.changes, plan, handles[at]))
    return Batch(batch.run, drafts, failures)


def _refuse_overtaken(store: JobStore, result: Result, current: Run | None) -> None:
    if _id(current) not in (_id(result.origin.previous), result.run.run_id):
        raise _stale(
            store, f"run {current.run_id} has published" if current else "the job was dropped"
        )


def _stale(store: JobStore, fault: str) -> StaleError:
    return StaleError(
        f"The plan for job {store.job.name!r} is stale: {fault} since this run read its source. "
        "Run the job again from the start."
    )


def _id(run: Run | None) -> str | None:
    return run.run_id if run else None
