"""Clusters and their summary as text for people."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from microclust_core.cli.rows import printable
from microclust_core.files.writing.results import Results
from microclust_core.model.cluster import Cluster, best_tied, other_side
from microclust_core.model.clustering import Clustering, far_side_name, hierarchy_of, memberships_of
from microclust_core.model.graph import compared, is_directed
from microclust_core.model.hierarchy import NO_PLACE
from microclust_core.model.plurals import agreeing, counted

_HEADING = f"{'CLUSTER':<16}  {'SIZE':>5}  {'DENSITY':>7}  "
_ENDINGS = {
    "converged": "converged in {}",
    "cycle": "began to repeat itself after {}",
    "round_limit": "stopped at the limit of {}",
}


def table_lines(results: Results, top: int | None, width: int | None) -> Iterator[str]:
    """The `top` clusters, with members wrapped to `width`, or one a line if they have labels."""
    clusters = results.clustering.clusters[:top]
    far = far_side_name(results.clustering)
    if clusters:
        yield _HEADING + "TITLE, PROFILE AND " * results.described + "MEMBERS, BEST TIED FIRST\n"
    for cluster in clusters:
        room = width and max(width - len(_HEADING), 30)
        told = [cluster.title, *(f"- {trait}" for trait in cluster.profile)] * results.described
        told = [_cut(printable(line), room) for line in told]
        first, *others = told + _member_lines(results.labels, cluster, room)
        if cluster.items:
            labels = results.labels if far == "partner" else {}
            others += [
                f"{far}s:",
                *(
                    f"  {line}"
                    for line in _member_lines(labels, other_side(cluster), room and room - 2)
                ),
            ]
        yield f"{cluster.id}  {cluster.size:>5}  {cluster.density:>7.2f}  {first}\n"
        yield from (f"{' ' * len(_HEADING)}{line}\n" for line in others)


def _member_lines(labels: Mapping[Any, str], cluster: Cluster, width: int | None) -> list[str]:
    keys = best_tied(cluster, cluster.size)
    shown = [printable(str(key)) for key in keys]
    if labels:
        widest = max(map(len, shown))
        names = (printable(" ".join(labels.get(key, "").split())) for key in keys)
        lines = [f"{key:<{widest}}  {label}" for key, label in zip(shown, names, strict=True)]
        return [_cut(line.rstrip(), width) for line in lines]
    line = ", ".join(f'"{key}"' if "," in key else key for key in shown)
    if width is None:
        return [line]
    return textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)


def _cut(line: str, width: int | None) -> str:
    return line if width is None or len(line) <= width else line[: width - 1] + "…"


def summary_lines(clustering: Clustering) -> Iterator[str]:
    settings, source = clustering.settings, clustering.source
    ending = _ENDINGS[clustering.status].format(counted(clustering.rounds, "round"))
    edges = counted(source.edge_count, "edge")
    polished = clustering.polished.edges_by_round[0]
    if compared(source).weights is not None and polished < source.edge_count:
        edges = f"{polished:,} of the {edges}"
    yield (
        f"Polishing ({settings.measure} {settings.threshold}, min-common {settings.min_common}) "
        f"{ending}: {edges} became {clustering.polished.edge_count:,}."
    )
    if not clustering.clusters:
        yield f"Found no cluster of {settings.min_size} or more members."
        return
    everyone = memberships_of(clustering)
    members = everyone.members().rows
    placed = members if is_directed(source) else everyone.rows
    sizes, memberships = members.lengths(), np.bincount(placed.items)
    span = f"{sizes.min()} to {sizes.max()}" if sizes.min() < sizes.max() else sizes[0]
    inside = np.count_nonzero(memberships)
    yield (
        f"Found {counted(len(sizes), 'cluster')} of {span} "
        f"{agreeing(sizes.max(), 'member', 'members')}. "
        f"Of {counted(source.vertex_count, 'vertex')}, "
        f"{inside:,} {agreeing(inside, 'is', 'are')} in a cluster and "
        f"{np.sum(memberships > 1):,} in more than one."
    )


def place_lines(clustering: Clustering) -> Iterator[str]:
    places, first = hierarchy_of(clustering).places, len(clustering.clusters)
    near = places.home[~places.is_member & (places.home != NO_PLACE)]
    if len(near):
        close = np.count_nonzero(near < first)
        yield (
            f"Of the others, {close:,} {agreeing(close, 'lies', 'lie')} near a cluster, and "
            f"{np.sum(near >= first):,} in {counted(len(clustering.loose_groups), 'loose group')}."
        )
    for level, groups in enumerate(clustering.levels[1:], 1):
        largest = f"{counted(groups[0].size, 'member')}"
        yield f"Level {level} has {counted(len(groups), 'group')}, of up to {largest}."
    if clustering.settings.levels and len(clustering.levels) == 1:
        yield "The graph supports no level above."
