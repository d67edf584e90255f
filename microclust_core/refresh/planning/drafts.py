"""Plan a result against the database as it is now."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from microclust_core.analysis.lineage import Lineage, changes_between
from microclust_core.data.arrays import Key
from microclust_core.data.collector import collector_paused
from microclust_core.data.errors import StaleError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.batch import Batch, isolating
from microclust_core.data.runs.digests import Kept, Share
from microclust_core.data.runs.extract import Clustered, Unchanged
from microclust_core.data.runs.plan import Change, Plan
from microclust_core.data.runs.report import Draft, partition_order
from microclust_core.data.runs.run import Partition, Run, amended, with_notices
from microclust_core.data.tables import Table, objects
from microclust_core.job.job import Job
from microclust_core.refresh.planning.hand_edits import deleted_clusters, undone_edits
from microclust_core.refresh.planning.hashing import output_hash
from microclust_core.refresh.planning.planner import ALL, Planner
from microclust_core.refresh.tally import seconds_since, with_counts
from microclust_core.store.jobs import JobStore

logger = logging.getLogger(__name__)


@collector_paused()
def draft(
    store: JobStore,
    batch: Batch[Clustered],
    kept: Mapping[Partition, Kept],
    room: int,
    keep_alive: Callable[[], None] = lambda: None,
    *,
    retitle: bool = True,
) -> Batch[Draft]:
    """Leave out the nodes that are gone by now. `keep_alive` is called between the slow parts."""
    started, current = time.perf_counter(), store.baselines()
    if any(run.run_id == batch.run.run_id for run in current.values()):
        current = store.current_runs()  # This run has switched before, and adds to its counts.
    failures, digest = list(batch.failures), store.job.source.digest
    results: dict[Partition, Clustered] = {}
    # A change of the job is no partition's own fault.
    for each in batch.every_part:
        if (each.run.job, each.origin.source) != (store.job.name, digest):
            raise _stale(store, "the job's name or source has changed")
    for part in batch.parts:
        if store.job.has_groups and not part.result.placements:
            raise _stale(store, "the job has come to ask for places or levels")
        for declared in store.job.output.tables:
            if declared.name not in part.result.tables:
                raise _stale(store, f"the job has come to ask for output.{declared.key}")
        with isolating(part.run, failures):
            _refuse_overtaken(store, part, current.get(part.run.partition))
            results[part.run.partition] = part
    after = max((each.origin.generation for each in batch.parts), default=0)
    wanted = {at: each.result for at, each in results.items()}
    planner = Planner(store, wanted, keep_alive, after, retitle=retitle)
    planner.plan({} if any(each.origin.verify for each in batch.parts) else kept, room)
    _warn_of_leftouts(store, planner, is_restored=bool(batch.run.restored_from))
    undone = undone_edits(store, planner.plans)
    drafts = [
        _draft_of(store.job, planner, e, current.get(at), undone[at]) for at, e in results.items()
    ]
    for same in batch.unchanged:
        at = same.run.partition
        if same.origin.output != output_hash(store.job):
            raise _stale(store, "the job's output has changed")
        with isolating(same.run, failures):
            _refuse_overtaken(store, same, current.get(at))
            drafts.append(_empty_draft(same, planner.generation, current.get(at), kept.get(at)))
    drafts.sort(key=lambda each: partition_order(each.run))
    seconds = seconds_since(started)
    drafts = [replace(each, run=amended(each.run, plan_seconds=seconds)) for each in drafts]
    return batch.going_on(drafts, failures)


def _draft_of(
    job: Job, planner: Planner, part: Clustered, current: Run | None, undone: list[str]
) -> Draft:
    at = part.run.partition
    plan, verified = planner.plans[at], planner.shares.get(at, ALL).size
    if part.run.restored_from and not current:
        plan = replace(plan, changes=_lost_on_the_way(part, plan))
    run = with_counts(part.run, job, planner.wanted[at], plan)
    run = amended(run, missing_nodes=len(planner.missing[at]), verified=verified)
    run = with_notices(run, [*undone, *deleted_clusters(run, current), *plan.notices])
    found = planner.handles[at], planner.kept_after(at, part.origin.contents)
    return Draft(run, part.origin, current, plan.changes, plan, *found)


def _empty_draft(part: Unchanged, generation: int, current: Run | None, kept: Kept | None) -> Draft:
    """If the digests have lost their seal since the source was read, they get no new one."""
    plan = Plan(generation, objects(()), objects(()), Table(), [], [], [], [], {})
    kept = kept and kept._replace(verified_to=Share(kept.verified_to, part.run.verified).end)
    return Draft(part.run, part.origin, current, [], plan, {}, kept)


def _lost_on_the_way(part: Clustered, plan: Plan) -> list[Change]:
    """A restored result carries on from its history. Only the nodes that are not here are news."""
    old = {each.id: each for each in part.result.stored}
    members, new = {name: each.members for name, each in old.items()}, [e.cluster for e in plan.new]
    return list(changes_between(old, members, new, Lineage({}, {}, {}), part.run.partition))


def _warn_of_leftouts(store: JobStore, planner: Planner, *, is_restored: bool) -> None:
    if deleted := sorted(map(repr, chain.from_iterable(planner.missing.values()))):
        logger.warning(
            "Source nodes %s, and are left out: %s, such as %s.",
            "are not in this database" if is_restored else "were deleted in mid-run",
            *(f"{len(deleted):,}", ", ".join(deleted[: 20 if is_restored else 3])),
        )
    for declared in (each for each in store.job.output.tables if not each.is_relationship):
        left = list[Key]()
        for plan in planner.plans.values():
            own = plan.differences[declared.name]
            if len(own.foreign):
                left += plan.keys[np.intersect1d(own.foreign, own.wanted["node"])].tolist()
        if left:
            logger.warning(
                "The property %s is left as it is on %s, such as %r, since this job did not "
                "write their value. Remove it there, and the next run sets it.",
                *(store.job.output.name_of(declared), counted(len(left), "node"), left[0]),
            )


def _refuse_overtaken(store: JobStore, part: Clustered | Unchanged, current: Run | None) -> None:
    if _id(current) not in (_id(part.origin.previous), part.run.run_id):
        fault = f"run {current.run_id} has published" if current else "the job was dropped"
        raise _stale(store, fault)


def _stale(store: JobStore, fault: str) -> StaleError:
    return StaleError(
        f"The plan for job {store.job.name!r} is stale: {fault} since this run read its source. "
        "Run the job again from the start."
    )


def _id(run: Run | None) -> str | None:
    return run.run_id if run else None
