"""Profiles, the members that differ from them, and a vertex's exposure, as tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from microclust_core.model.arrays import Links, Rows
from microclust_core.model.cluster import Cluster, Memberships, account_of
from microclust_core.model.profile import Trait

if TYPE_CHECKING:
    from pandas import DataFrame

PROFILES: dict[str, Any] = {"cluster": str, "title": str} | {
    field.name: field.type for field in fields(Trait)
}
ODD_MEMBERS: dict[str, type] = {
    **dict.fromkeys(("member", "cluster", "title", "property"), str),
    "value": str,
    "usual": str,
    "count": int,
    "known": int,
    "share": float,
}
MISSING_VALUES = {name: kind for name, kind in ODD_MEMBERS.items() if name != "value"}


def profile_rows(clusters: Iterable[Cluster]) -> Iterator[tuple[Any, ...]]:
    return ((k.id, k.title, *astuple(trait)) for k in clusters for trait in k.profile)


def odd_rows(clusters: Iterable[Cluster], *, missing: bool) -> list[tuple[Any, ...]]:
    """The members with another value, or else those with none. The clearest cases come first."""
    rows = []
    for cluster in clusters:
        for member, at, value in account_of(cluster).oddities:
            if bool(value) != missing:
                trait, own = cluster.profile[at], [value] * bool(value)
                usual = trait.value, trait.count, trait.known, trait.share
                rows.append((member, cluster.id, cluster.title, trait.property, *own, *usual))
    return sorted(rows, key=lambda row: (-row[-1], -row[-3]))


def frame_of(columns: Iterable[str], rows: Iterable[tuple[Any, ...]]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(list(rows), columns=list(columns))


def exposure(
    links: Links, clusters: Sequence[Cluster], memberships: Memberships, vertex: int
) -> "DataFrame":
    """`memberships` has the side that the vertex's partners are on."""
    partners, rows = links.rows.row(vertex), memberships.rows
    is_partner = np.isin(rows.items, partners)
    counts, own = rows.sums(is_partner), rows.sums(rows.items == vertex) > 0
    numbers = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    found = [clusters[number] for number in numbers.tolist()]
    frame = frame_of(("cluster", "title"), ((each.id, each.title) for each in found))
    frame = frame.assign(partners=counts[numbers], share=counts[numbers] / max(len(partners), 1))
    if links.weights is not None:
        weights = Rows(links.rows.starts, links.weights).row(vertex)  # type: ignore[arg-type]
        held = weights[partners.searchsorted(rows.items[is_partner])]
        frame["weight"] = np.bincount(rows.owners()[is_partner], held, len(counts))[numbers]
    return frame.assign(member=own[numbers])
