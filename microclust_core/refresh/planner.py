"""Get each partition its plan: read what is needed, and plan again without nodes that are gone."""

from collections.abc import Callable, Mapping

from microclust_core.model.arrays import Key
from microclust_core.model.digests import Kept, Share
from microclust_core.model.extract import Result
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import Plan, Published
from microclust_core.model.run import Partition
from microclust_core.refresh.comparing import nightly_share, plans_by_digests
from microclust_core.refresh.hashing import Hashed
from microclust_core.refresh.narrowing import Narrowed
from microclust_core.refresh.plan import make_plan
from microclust_core.refresh.relabelling import relabelled
from microclust_core.refresh.target import Target, target_of
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.published import locate, start_reading

ALL = Share(0, 1)


class Planner:
    """Plans by digests where it can, and otherwise from the whole output."""

    def __init__(
        self, store: JobStore, results: Mapping[Partition, Result], keep_alive: Callable[[], None]
    ) -> None:
        self._store, self._results, self._keep_alive = store, results, keep_alive
        self._generation = store.state().generation
        self._published: dict[Partition, Published] = {}
        self.missing: dict[Partition, set[Key]] = {at: set() for at in results}
        self.handles: dict[Partition, dict[Key, str]] = {at: {} for at in results}
        self.targets: dict[Partition, Target] = {}
        self._hashed: dict[Partition, Hashed] = {}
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

    def kept_after(self, at: Partition) -> Kept | None:
        if nightly_share(self._store.job, self.targets[at]) is None:
            return None
        digests = (self._hashed.get(at) or Hashed(self.targets[at])).after(self.plans[at])
        return Kept(digests, self.shares.get(at, ALL).end) if digests else None

    def _by_digests(self, kept: Mapping[Partition, Kept]) -> None:
        narrowed = {}
        for at in self._results.keys() & kept.keys():
            if (share := nightly_share(self._store.job, self._target(at))) is not None:
                self._hashed[at] = Hashed(self._target(at))
                narrowed[at] = Narrowed(self._hashed[at], kept[at], share)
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
            published, target = self._published[at], self._target(at)
            plan = make_plan(self._store.job.name, published, target, at)
            self.plans[at] = relabelled(plan, published.labels, target)

    def _locate(self, stand_ins: bool) -> list[Partition]:
        """Return the partitions that must be planned again, since they lost a node."""
        wanted = {
            at: plan.keys_to_link(stand_ins=stand_ins) - self.handles[at].keys()
            for at, plan in self.plans.items()
        }
        hints = {at: _hints(self._results[at], list(keys)) for at, keys in wanted.items()}
        found, again = locate(self._store, hints), []
        for at in wanted:
            self.handles[at] |= found[at]
            if gone := wanted[at] - found[at].keys():
                self.missing[at] |= gone
                self.shares.pop(at, None)
                self._hashed.pop(at, None)
                del self.plans[at], self.targets[at]
                again.append(at)
        return again

    def _target(self, at: Partition) -> Target:
        if at not in self.targets:
            self.targets[at] = target_of(self._results[at], self._store.job, self.missing[at])
        return self.targets[at]


def _hints(result: Result, keys: list[Key]) -> dict[Key, str | None]:
    if result.handles is None or not keys:
        return dict.fromkeys(keys)
    return dict(zip(keys, result.handles[places_among(result.keys, keys)].tolist(), strict=True))
