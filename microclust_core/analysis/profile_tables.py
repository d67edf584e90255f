"""Profiles, and the members that differ from them, as tables."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, fields
from functools import partial
from typing import Any

from microclust_core.data.results.cluster import Cluster, profile_of
from microclust_core.data.results.profile import Trait

_PROFILES: dict[str, Any] = {"cluster": str, "title": str} | {
    field.name: field.type for field in fields(Trait)
}
_TEXTS = dict.fromkeys(("member", "cluster", "title", "property", "value", "usual"), str)
_ODD_MEMBERS: dict[str, type] = {**_TEXTS, "count": int, "known": int, "share": float}
_MISSING_VALUES = {name: kind for name, kind in _ODD_MEMBERS.items() if name != "value"}


def _profile_rows(clusters: Iterable[Cluster]) -> Iterator[tuple[Any, ...]]:
    return ((k.id, k.title, *astuple(trait)) for k in clusters for trait in k.profile)


def _odd_rows(clusters: Iterable[Cluster], *, missing: bool) -> list[tuple[Any, ...]]:
    """The members with another value, or else those with none. The clearest cases come first."""
    rows = []
    for cluster in clusters:
        for member, at, value in profile_of(cluster).oddities:
            if bool(value) != missing:
                trait, own = cluster.profile[at], [value] * bool(value)
                usual = trait.value, trait.count, trait.known, trait.share
                rows.append((member, cluster.id, cluster.title, trait.property, *own, *usual))
    return sorted(rows, key=lambda row: (-row[-1], -row[-3]))


PROFILE_TABLES: dict[str, tuple[dict[str, Any], Callable[..., Iterable[tuple[Any, ...]]]]] = {
    "profiles": (_PROFILES, _profile_rows),
    "odd_members": (_ODD_MEMBERS, partial(_odd_rows, missing=False)),
    "missing_values": (_MISSING_VALUES, partial(_odd_rows, missing=True)),
}
"""The columns of each with their types, and what makes its rows of some clusters."""
