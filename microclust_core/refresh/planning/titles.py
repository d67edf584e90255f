"""The title and profile that each cluster and group is to have."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.analysis.lineage import trace
from microclust_core.data.arrays import Keys
from microclust_core.data.hashes import hash_of
from microclust_core.data.results.decisions import TITLED_BY, Decision
from microclust_core.data.results.result import Result
from microclust_core.data.results.rules import vertices_of
from microclust_core.data.results.stored_profile import PROPERTIES, profile_properties
from microclust_core.profiling import with_profiles


def profile_digest(profile: Mapping[str, Any] | None) -> int:
    """Zero if there is no title."""
    return hash_of(list(map(profile.get, PROPERTIES))) if profile and profile.get("titledBy") else 0


def found_profiles(wanted: Result, earlier: list[str | None]) -> dict[int, dict[str, Any]]:
    """By row. `earlier` has each one's last `titledBy`."""
    profiles = with_profiles(replace(wanted, profiles=()), earlier=earlier).profiles
    return dict(enumerate(map(profile_properties, profiles)))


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
