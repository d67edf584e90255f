"""Get each partition its plan: read what is needed, and plan again without nodes that are gone."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from microclust_core.data.arrays import Key
from microclust_core.data.lookup import places_among
from microclust_core.data.results.members import Members
from microclust_core.data.results.result import Result
from microclust_core.data.runs.digests import Kept, Share
from microclust_core.data.runs.plan import Plan
from microclust_core.data.runs.run import Partition
from microclust_core.refresh.planning.auditing import nightly_share
from microclust_core.refresh.planning.comparing import plans_by_digests
from microclust_core.refresh.planning.hashing import Hashed
from microclust_core.refresh.planning.narrowing import Narrowed
from microclust_core.refresh.planning.plan import whole_plan
from microclust_core.refresh.planning.wanted import spelt_out, wanted_of
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.reader import OutputReader, locate

ALL = Share(0, 1)


class Planner:
    """Plans by digests where it can, and otherwise from the whole output."""

    def __init__(
        self,
        store: JobStore,
        results: Mapping[Partition, Result],
        keep_alive: Callable[[], None],
        after: int = 0,
        *,
        retitle: bool = True,
    ) -> None:
        """The plans' generation comes `after` this one too."""
        self._retitle = retitle
        self._store, self._results, self._keep_alive = store, results, keep_alive
        self.generation = max(store.state().generation, after) + 1
        self._found: dict[Partition, Result] = {}
        self.missing: dict[Partition, set[Key]] = {at: set() for at in results}
        self.handles: dict[Partition, dict[Key, str]] = {at: {} for at in results}
        self.wanted: dict[Partition, Result] = {}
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

    def kept_after(self, at: Partition, inputs: str | None) -> Kept | None:
        """A job with a node property always keeps digests: they tell which ids are its own."""
        job, wanted = self._store.job, self.wanted[at]
        names_ids = not all(each.is_relationship for each in job.output.tables)
        if wanted.nodes.fingerprints is None or not (names_ids or self._share(at) is not None):
            return None
        hashed = self._hashed.get(at) or Hashed(wanted, job)
        digests = hashed.after(self.plans[at], None if self.missing[at] else inputs)
        return Kept(digests, self.shares.get(at, ALL).end) if digests else None

    def _by_digests(self, kept: Mapping[Partition, Kept]) -> None:
        narrowed, tables = {}, self._store.output.tables
        for at in self._results.keys() & kept.keys():
            if (share := self._share(at)) is not None:
                self._hashed[at] = Hashed(self._wanted(at), self._store.job)
                narrowed[at] = Narrowed(self._hashed[at], kept[at], share, tables)
        terms = self._store, self.generation, narrowed, self._keep_alive, self._ended
        self.plans = plans_by_digests(*terms, retitle=self._retitle)
        self.shares = {at: narrowed[at].sample.share for at in self.plans}

    def _share(self, at: Partition) -> float | None:
        job, wanted = self._store.job, self._wanted(at)
        if wanted.nodes.fingerprints is None:
            return None  # An earlier release read the source.
        size = len(wanted.linked(job.source.items_are_members).ties)
        return nightly_share(job, size + sum(each.row_count for each in wanted.tables.values()))

    def _from_all(self, partitions: list[Partition]) -> None:
        job, spelt = self._store.job, {}
        if unread := {at: self._wanted(at) for at in partitions if at not in self._found}:
            store = self._store.within(unread)
            reader = OutputReader(store, {each: {} for each in store.output.tables})
            for at, wanted in unread.items():  # while the server reads
                spelt[at] = spelt_out(wanted, np.arange(wanted.row_count), job.source)
            self._found |= {at: reader.result(at, e.keys, e.method) for at, e in unread.items()}
        for at in partitions:
            self._keep_alive()
            both = self._found[at], self._wanted(at)
            known: Any = {"spelt": spelt.pop(at, None), "ended": partial(self._ended, at)}
            known["retitle"] = self._retitle
            self.plans[at] = whole_plan(job, *both, self.generation, at, **known)

    def _ended(self, at: Partition, level: int | None) -> Mapping[str, Members]:
        return self._all_ended.get((at, level), {})

    @cached_property
    def _all_ended(self) -> dict[tuple[Partition, int | None], dict[str, Members]]:
        """Read only on a night that has a new cluster or group."""
        found: dict[Any, dict[str, Members]] = defaultdict(dict)
        for row in self._store.read("published/ended", generation=self.generation):
            for name, level, members in row["ended"]:
                found[row["partition"], level][name] = tuple(members)
        return found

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
                del self.plans[at], self.wanted[at]
                again.append(at)
        return again

    def _wanted(self, at: Partition) -> Result:
        if at not in self.wanted:
            self.wanted[at] = wanted_of(self._results[at], self._store.job, self.missing[at])
        return self.wanted[at]


def _hints(result: Result, keys: list[Key]) -> dict[Key, str | None]:
    if result.nodes.handles is None or not keys:
        return dict.fromkeys(keys)
    handles = result.nodes.handles[places_among(result.keys, keys)]
    return dict(zip(keys, handles.tolist(), strict=True))
