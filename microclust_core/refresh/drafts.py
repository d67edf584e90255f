"""Plan a result against the database as it is now."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from microclust_core.model.arrays import Key
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Result
from microclust_core.model.plan import Plan
from microclust_core.model.run import Run
from microclust_core.refresh.collector import collector_paused
from microclust_core.refresh.plan import make_plan
from microclust_core.refresh.tally import seconds_since, with_counts
from microclust_core.refresh.target import target_of
from microclust_core.store.jobs import JobStore
from microclust_core.store.published import locate, start_reading

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft:
    run: Run
    previous: Run | None
    plan: Plan
    handles: dict[Key, str]
    """Where the nodes are that the plan links to."""


@collector_paused()
def draft(store: JobStore, result: Result, keep_alive: Callable[[], None] = lambda: None) -> Draft:
    """Leave out the nodes that are gone by now. `keep_alive` is called between the slow parts."""
    started, state = time.perf_counter(), store.state()
    _refuse_stale(store, result, state.run)
    finish_reading = start_reading(store, state.generation)
    target = target_of(result)
    published = finish_reading()
    handles: dict[Key, str] = {}
    missing: set[Key] = set()
    while True:
        keep_alive()
        plan = make_plan(store.job.name, published, target)
        keep_alive()
        wanted = plan.keys_to_link() - handles.keys()
        handles |= locate(store, wanted)
        if wanted <= handles.keys():
            break
        missing |= wanted - handles.keys()
        target = target_of(result, missing)
    if missing:
        logger.warning(
            "Source nodes were deleted in mid-run, and are left out: %s, such as %s.",
            f"{len(missing):,}",
            ", ".join(map(repr, sorted(missing)[:3])),
        )
    run = with_counts(result.run, target, plan)
    run = replace(run, missing_nodes=len(missing), plan_seconds=seconds_since(started))
    return Draft(run, state.run, plan, handles)


def _refuse_stale(store: JobStore, result: Result, current: Run | None) -> None:
    name, previous = store.job.name, result.origin.previous
    if (result.run.job, result.origin.source) != (name, store.job.source.digest):
        fault = "the job's name or source has changed"
    elif _id(current) in (_id(previous), result.run.run_id):
        return
    else:
        fault = f"run {current.run_id} has published" if current else "the job was dropped"
    raise StaleError(
        f"The plan for job {name!r} is stale: {fault} since this run read its source. "
        "Run the job again from the start."
    )


def _id(run: Run | None) -> str | None:
    return run.run_id if run else None
