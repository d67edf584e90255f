"""The title and profile that each cluster and group is to have."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.analysis.lineage import trace
from microclust_core.data.arrays import Counts, Flags, Key, Keys
from microclust_core.data.hashes import Hashes, hashed_text, hashes_of
from microclust_core.data.results.decisions import TITLED_BY, Decision
from microclust_core.data.results.result import Result
from microclust_core.data.results.rules import vertices_of
from microclust_core.data.results.stored_profile import PROPERTIES, profile_properties
from microclust_core.data.tables import Table, objects
from microclust_core.profiling import (
    Others,
    Subject,
    Tested,
    population_of,
    profiles_of,
    title_hash,
)


def profile_digests(profiles: Iterable[Mapping[str, Any] | None]) -> Hashes:
    """Zero where there is no title."""
    texts = objects(
        hashed_text(list(map(each.get, PROPERTIES))) if each and each.get("titledBy") else ""
        for each in profiles
    )
    return hashes_of(texts) * texts.astype(np.bool_)


class Profiler:
    """Tests all clusters and groups, and spells out the profiles of only some."""

    def __init__(self, wanted: Result) -> None:
        self._wanted = wanted
        self._subjects: dict[int, Subject] = {}

    @cached_property
    def digests(self) -> Hashes:
        """For each row. While this and the memberships stay, so does the profile."""
        return np.concatenate([each.digests() for each in self._tested.values()])

    def look_at(self, rows: Flags) -> None:
        """Find out about these. That needs nothing stored, so it can go ahead of `profiles`."""
        rows = rows.copy()
        rows[list(self._subjects)] = False
        for level, tested in self._tested.items():
            span = self._wanted.span(level)
            if len(own := np.flatnonzero(rows[span.start : span.stop])):
                found = zip((own + span.start).tolist(), tested.subjects(own), strict=True)
                self._subjects.update(found)

    def profiles(
        self, is_open: Flags, earlier: Callable[[int], str | None], digests: Table
    ) -> dict[int, dict[str, Any]]:
        """By row. `earlier` gives a row's last `titledBy`.

        `digests` has the `titles` and `wishes` of the other rows, and gets those of the open ones.
        """
        wanted, found = self._wanted, dict[int, dict[str, Any]]()
        self.look_at(is_open)
        for span in map(wanted.span, wanted.levels):
            (own,), (rest,) = (e[span.start : span.stop].nonzero() for e in (is_open, ~is_open))
            if not len(own):
                continue
            rows, settled = own + span.start, rest + span.start
            titles, wishes = (digests[name][settled].tolist() for name in ("titles", "wishes"))
            others = Others(titles, wishes, partial(self._members, settled))
            bases = list(map(earlier, rows.tolist()))
            subjects = list(map(self._subjects.pop, rows.tolist()))
            profiles, wishes = profiles_of(subjects, wanted.displays, bases, others)
            digests["titles"][rows] = np.array([title_hash(e.title) for e in profiles], np.uint64)
            digests["wishes"][rows] = np.array(wishes, np.uint64)
            found.update(zip(rows.tolist(), map(profile_properties, profiles), strict=True))
        return found

    def _members(self, rows: Counts, at: int) -> list[Key]:
        own = self._wanted.memberships.run(rows[at], rows[at] + 1).members()
        return list(self._wanted.keys[own.rows.items].tolist())

    @cached_property
    def _tested(self) -> dict[int, Tested]:
        population = population_of(self._wanted)
        return {level: population.tested(self._wanted.at(level)) for level in self._wanted.levels}


def given_titles(wanted: Result, ids: Keys) -> dict[int, Decision]:
    """By row. One whose cluster has ended goes to any that has about the same members."""
    titles = [each for each in wanted.decisions if each.kind == "title"]
    rows = {name: row for row, name in enumerate(ids.tolist())} if titles else {}
    found = {rows[each.cluster]: each for each in titles if each.cluster in rows}
    return dict(_by_members(wanted, [each for each in titles if each.cluster not in rows])) | found


def as_properties(title: Decision) -> dict[str, Any]:
    return {"title": title.title, "titledBy": TITLED_BY + title.id}


def _by_members(wanted: Result, titles: list[Decision]) -> Iterator[tuple[int, Decision]]:
    named = {each.id: tuple(sorted(vertices_of(wanted.graph, each.keys))) for each in titles}
    if not any(named.values()):
        return
    vertices, is_item = np.fromiter(chain(*named.values()), np.int64), wanted.graph.is_item
    rows = wanted.linked(is_item is not None and bool(is_item[vertices].any())).rows
    near = np.unique(rows.owners()[np.isin(rows.items, vertices)])
    continues = trace(named, [tuple(rows.row(row).tolist()) for row in near]).continues
    by_id = {each.id: each for each in titles}
    yield from ((int(near[at]), by_id[name]) for at, name in continues.items())
