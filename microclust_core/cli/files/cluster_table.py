"""Clusters and their summary as text for people."""

import textwrap
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from microclust_core.cli.rows import printable
from microclust_core.data.graphs.contribution import signal_lines
from microclust_core.data.plurals import agreeing, counted
from microclust_core.data.results.cluster import Cluster, best_tied, other_side
from microclust_core.data.results.result import CLUSTER, Result

_HEADING = f"{'CLUSTER':<16}  {'SIZE':>5}  {'DENSITY':>7}  "
_ENDINGS = {
    "converged": "converged in {}",
    "cycle": "began to repeat itself after {}",
    "round_limit": "stopped at the limit of {}",
}


def table_lines(result: Result, top: int | None, width: int | None) -> Iterator[str]:
    """The `top` clusters, with members wrapped to `width`, or one a line if they have labels."""
    clusters = list(islice(result.each(CLUSTER), top))
    far = result.far_side
    if clusters:
        yield _HEADING + "TITLE, PROFILE AND " * result.is_described + "MEMBERS, BEST TIED FIRST\n"
    for cluster in clusters:
        room = width and max(width - len(_HEADING), 30)
        told = [cluster.title, *(f"- {trait}" for trait in cluster.profile)] * result.is_described
        told = [_cut(printable(line), room) for line in told]
        first, *others = told + _member_lines(result.displays, cluster, room)
        if cluster.items:
            labels = result.displays if far == "partner" else {}
            lines = _member_lines(labels, other_side(cluster), room and room - 2)
            others += [f"{far}s:", *(f"  {line}" for line in lines)]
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


def summary_lines(result: Result) -> Iterator[str]:
    (settings, status, edges_by_round, _), source = result.method, result.graph
    yield from (f"Signal {line}." for line in signal_lines(source.contributions))
    ending = _ENDINGS[status].format(counted(len(edges_by_round) - 1, "round"))
    edges = counted(source.edge_count, "edge")
    polished = edges_by_round[0]
    if source.weights is not None and polished < source.edge_count:
        edges = f"{polished:,} of the {edges}"
    yield (
        f"Polishing ({settings.measure} {settings.threshold}, min-common {settings.min_common}) "
        f"{ending}: {edges} became {result.polished_count:,}."
    )
    if untied := source.vertex_count - source.linked_count:
        verb = agreeing(untied, "has", "have")
        yield f"Of all {counted(source.vertex_count, 'vertex')}, {untied:,} {verb} no tie at all."
    if not result.span(CLUSTER):
        yield f"Found no cluster of {settings.min_size} or more members."
        return
    everyone = result.at(CLUSTER)
    members = everyone.members().rows
    placed = members if source.directed else everyone.rows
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


def place_lines(result: Result) -> Iterator[str]:
    assert result.placements
    near, first = result.placements.home[result.placements.near], len(result.span(CLUSTER))
    if len(near):
        close = np.count_nonzero(near < first)
        yield (
            f"Of the others, {close:,} {agreeing(close, 'lies', 'lie')} near a cluster, and "
            f"{np.sum(near >= first):,} in {counted(len(result.span(0)), 'loose group')}."
        )
    for level in result.levels[2:]:
        sizes = result.at(level).rows.lengths()
        largest = counted(sizes[0], "member")
        yield f"Level {level} has {counted(len(sizes), 'group')}, of up to {largest}."
    if result.method.settings.levels and not result.levels[2:]:
        yield "The graph supports no level above."
