"""Plan a result against the database as it is now."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import chain

from microclust_core.model.arrays import Key
from microclust_core.model.batch import Batch, isolating
from microclust_core.model.collector import collector_paused
from microclust_core.model.digests import Kept, Share
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Result
from microclust_core.model.plan import Plan, Published
from microclust_core.model.plurals import counted
from microclust_core.model.report import Outcome
from microclust_core.model.run import Partition, Run, amended
from microclust_core.refresh.comparing import nightly_share, plans_by_digests
from microclust_core.refresh.hashing import Hashed
from microclust_core.refresh.narrowing import Narrowed
from microclust_core.refresh.plan import make_plan
from microclust_core.refresh.relabelling import relabelled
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
    kept: Kept | None
    """The digests that hold once the plan is applied."""


class _Planner:
    """Plans by digests where it can, and otherwise from the whole output."""

    def __init__(
        self, store: JobStore, results: Mapping[Partition, Result], keep_alive: Callable[[], None]
    ) -> None:
        self._store, self._results, self._keep_alive = store, results, keep_alive
        self._generation = store.state().generation
        self._published: dict[Partition, Published] = {}
        self.missing: dict[Partition, set[Key]] = {at: set() for at in results}
        self.handles: dict[Partition, dict[Key, str]] = {at: {} for at in results}
        self.targets: dict[Partition, Hashed] = {}
        self.plans: dict[Partition, Plan] = {}
        self.shares: dict[Partition, Share] = {}
        """What was compared of those that were planned by digests."""

    def plan(self, kept: Mapping[Partition, Kept], room: int) -> None:
        """Edits beyond the `room` in a switch need stand-ins."""
        self._by_digests(kept)
        unlocated = list(self._results)
        while unlocated:
            self._from_all([at for at in unlocated if at not in self.plans])
            self._keep_alive()
            stand_ins = sum(e.cost for plan in self.plans.values() for e in plan.edits) > room
            unlocated = self._locate(stand_ins)

    def _by_digests(self, kept: Mapping[Partition, Kept]) -> None:
        narrowed = {}
        for at in self._results.keys() & kept.keys():
            hashed = self._target(at)
            if (share := nightly_share(self._store.job, hashed.target)) is not None:
                narrowed[at] = Narrowed(hashed, kept[at], share)
        self.plans = plans_by_digests(self._store, self._generation, narrowed, self._keep_alive)
        self.shares = {at: narrowed[at].share for at in self.plans}

    def _from_all(self, partitions: list[Partition]) -> None:
        if unread := [at for at in partitions if at not in self._published]:
            finish_reading = start_reading(self._store.within(unread), self._generation)
            for at in unread:
                self._target(at)
            found = finish_reading()
            self._published |= {at: found[at] for at in unread}
        for at in partitions:
            self._keep_alive()
            published, target = self._published[at], self._target(at).target
            plan = make_plan(self._store.job.name, published, target, at)
            self.plans[at] = relabelled(plan, published.labels, target)

    def _locate(self, stand_ins: bool) -> list[Partition]:
        """Return the partitions that must be planned again, since they lost a node."""
        wanted = {
            at: plan.keys_to_link(stand_ins=stand_ins) - self.handles[at].keys()
            for at, plan in self.plans.items()
        }
        among = sum(len(result.keys) for result in self._results.values())
        found, again = locate(self._store, wanted, among), []
        for at in wanted:
            self.handles[at] |= found[at]
            if gone := wanted[at] - found[at].keys():
                self.missing[at] |= gone
                self.shares.pop(at, None)
                del self.plans[at], self.targets[at]
                again.append(at)
        return again

    def _target(self, at: Partition) -> Hashed:
        if at not in self.targets:
            target = target_of(self._results[at], self._store.job, self.missing[at])
            self.targets[at] = Hashed(target)
        return self.targets[at]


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
    planner = _Planner(store, results, keep_alive)
    planner.plan({} if any(each.origin.verify for each in batch.parts) else kept, room)
    _warn_of_leftouts(store, planner)
    drafts = [_draft_of(store, planner, result, current.get(at)) for at, result in results.items()]
    seconds = seconds_since(started)
    drafts = [replace(each, run=amended(each.run, plan_seconds=seconds)) for each in drafts]
    return batch.going_on(drafts, failures)


def _draft_of(store: JobStore, planner: _Planner, result: Result, current: Run | None) -> Draft:
    at = result.run.partition
    hashed, plan, share = (
        planner.targets[at],
        planner.plans[at],
        planner.shares.get(at, Share(0, 1)),
    )
    run = with_counts(result.run, hashed.target, plan)
    run = amended(run, missing_nodes=len(planner.missing[at]), verified=share.size)
    digests = None if nightly_share(store.job, hashed.target) is None else hashed.after(plan)
    kept = Kept(digests, share.end) if digests else None
    return Draft(run, result.origin, current, plan.changes, plan, planner.handles[at], kept)


def _warn_of_leftouts(store: JobStore, planner: _Planner) -> None:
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
