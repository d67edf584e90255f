"""Plan a result against the database as it is now."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import chain

from microclust_core.model.arrays import Key
from microclust_core.model.batch import Batch, isolating
from microclust_core.model.collector import collector_paused
from microclust_core.model.digests import Kept
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Result
from microclust_core.model.plan import Plan
from microclust_core.model.plurals import counted
from microclust_core.model.report import Outcome
from microclust_core.model.run import Partition, Run, amended
from microclust_core.refresh.planner import ALL, Planner
from microclust_core.refresh.tally import seconds_since, with_counts
from microclust_core.store.jobs import JobStore

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft(Outcome):
    plan: Plan
    handles: dict[Key, str]
    """Where the nodes are that the plan links to."""
    kept: Kept | None
    """The digests that hold once the plan is applied."""


@collector_paused()
def draft(
    store: JobStore,
    batch: Batch[Result],
    kept: Mapping[Partition, Kept],
    room: int,
    keep_alive: Callable[[], None] = lambda: None,
) -> Batch[Draft]:
    """Leave out the nodes that are gone by now. `keep_alive` is called between the slow parts."""
    started, current = time.perf_counter(), store.baselines()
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
    planner = Planner(store, results, keep_alive)
    planner.plan({} if any(each.origin.verify for each in batch.parts) else kept, room)
    _warn_of_leftouts(store, planner)
    drafts = [_draft_of(planner, result, current.get(at)) for at, result in results.items()]
    seconds = seconds_since(started)
    drafts = [replace(each, run=amended(each.run, plan_seconds=seconds)) for each in drafts]
    return batch.going_on(drafts, failures)


def _draft_of(planner: Planner, result: Result, current: Run | None) -> Draft:
    at = result.run.partition
    plan, verified = planner.plans[at], planner.shares.get(at, ALL).size
    run = with_counts(result.run, planner.targets[at], plan)
    run = amended(run, missing_nodes=len(planner.missing[at]), verified=verified)
    found = planner.handles[at], planner.kept_after(at)
    return Draft(run, result.origin, current, plan.changes, plan, *found)


def _warn_of_leftouts(store: JobStore, planner: Planner) -> None:
    if deleted := sorted(map(repr, chain.from_iterable(planner.missing.values()))):
        logger.warning(
            "Source nodes were deleted in mid-run, and are left out: %s, such as %s.",
            *(f"{len(deleted):,}", ", ".join(deleted[:3])),
        )
    if left := [key for plan in planner.plans.values() for key in plan.labels_left]:
        logger.warning(
            "The property %s is left as it is on %s, such as %r, since this job did not "
            "write their value. Remove it there, and the next run sets it.",
            *(store.job.output.node_property, counted(len(left), "node"), left[0]),
        )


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
