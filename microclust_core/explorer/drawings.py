"""A cluster and a vertex's neighbourhood as pictures for a notebook. They need no script."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import count

import numpy as np

from microclust_core.data.arrays import Key
from microclust_core.data.plurals import counted
from microclust_core.data.results.cluster import Cluster, best_tied, other_side
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.explorer.notebook import framed, profile_html

_HUES = ("#3572e0", "#ec7a1c", "#1d9e63", "#dd4258", "#8c5ce0", "#0fa3bd", "#d9519f", "#c29a08")
_GREY = "#98a2b3"
_DRAWN, _LABEL_LENGTH, _LABEL_ROOM = 48, 26, 190


@dataclass(frozen=True, repr=False)
class Neighbourhood:
    """A vertex with its cluster-mates and partners. In a notebook it draws itself."""

    key: Key
    clusters: tuple[Cluster, ...]
    partners: tuple[Key, ...]
    _picture: str

    def __repr__(self) -> str:
        return (
            f"Neighbourhood({self.key!r}: {counted(len(self.clusters), 'cluster')}, "
            f"{counted(len(self.partners), 'partner')})"
        )

    def _repr_html_(self) -> str:
        return self._picture


def cluster_html(result: Result, cluster: Cluster) -> str:
    """Its best-tied members in a ring, with any items or partners in another colour."""
    room = _DRAWN // (1 + bool(cluster.items))
    sides = (True, other_side(cluster), _HUES[1]), (False, cluster, _HUES[0])
    hues = {
        vertex: hue
        for item, side, hue in sides
        for key in best_tied(side, room)
        if (vertex := result.graph.find(key, item=item)) is not None
    }
    caption = f"{counted(cluster.size, 'member')}, density {cluster.density:.2f}"
    caption += f"; the best-tied {room} are drawn" * (max(cluster.size, len(cluster.items)) > room)
    picture = _ring(result, hues, None)
    return framed(
        f"<p><b>{escape(cluster.title)}</b><br>{caption}</p>{picture}{profile_html(cluster)}"
    )


def neighbourhood_of(result: Result, clusters: Sequence[Cluster], vertex: int) -> Neighbourhood:
    graph, displays = result.graph, result.displays
    rows, partners = result.at(CLUSTER).members().rows, graph.neighbours.row(vertex).tolist()
    numbers = rows.owners()[rows.items == vertex].tolist()
    hues: dict[int, str] = {}
    for at, number in enumerate(numbers):
        hues = dict.fromkeys(rows.row(number).tolist(), _HUES[at % len(_HUES)]) | hues
    hues = dict(sorted(hues.items(), key=lambda each: _HUES.index(each[1])))
    hues |= {partner: _GREY for partner in partners if partner not in hues}
    hues.pop(vertex, None)
    key, own = graph.keys[[vertex]].tolist()[0], tuple(clusters[number] for number in numbers)
    legend = [(_HUES[at % len(_HUES)], each.title) for at, each in enumerate(own)]
    legend += [(_GREY, "A partner in none of its clusters")] * (_GREY in hues.values())
    lines = (f'<br><span style="color: {hue}">●</span> {escape(text)}' for hue, text in legend)
    cut = f"<br>{_DRAWN} of {len(hues):,} are drawn" * (len(hues) > _DRAWN)
    picture = _ring(result, dict(list(hues.items())[:_DRAWN]), vertex)
    heading = f"<p><b>{escape(displays.get(key) or str(key))}</b>{''.join(lines)}{cut}</p>"
    return Neighbourhood(key, own, tuple(graph.keys[partners].tolist()), framed(heading + picture))


def _ring(result: Result, hues: dict[int, str], centre: int | None) -> str:
    graph, displays = result.graph, result.displays
    radius = max(100, 4 * len(hues))
    angles = dict(zip(hues, count(0.2, 2 * math.pi / max(len(hues), 1)), strict=False))
    points = {v: (radius * math.sin(a), -radius * math.cos(a)) for v, a in angles.items()}
    points |= {} if centre is None else {centre: (0, 0)}

    def edges(vertex: int) -> Iterator[str]:
        for other in np.intersect1d(graph.neighbours.row(vertex), list(points)).tolist():
            if other > vertex:
                yield "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*points[vertex], *points[other])

    def drawn(vertex: int) -> str:
        (x, y), key = points[vertex], graph.keys[vertex]
        text = displays.get(key) or str(key)
        dot = f'<circle cx="{x:.0f}" cy="{y:.0f}" r="5" fill="{hues.get(vertex, "currentColor")}"/>'
        if vertex != centre:
            # Along the radius, so that no two labels meet, and never upside down.
            turn = math.degrees(angles[vertex]) % 360 - 90
            side, anchor = (1, "start") if turn < 90 else (-1, "end")
            short = text if len(text) <= _LABEL_LENGTH else f"{text[: _LABEL_LENGTH - 1]}…"
            dot += (
                f'<text transform="rotate({turn + 90 * (side - 1):.0f})" y="4" '
                f'x="{side * (radius + 10)}" text-anchor="{anchor}">{escape(short)}</text>'
            )
        return f"<g><title>{escape(text)}</title>{dot}</g>"

    longest = max((len(displays.get(key) or str(key)) for key in graph.keys[list(hues)]), default=0)
    half = radius + min(20 + 8 * longest, _LABEL_ROOM)
    path = "".join(edge for vertex in points for edge in edges(vertex))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{2 * half}" '
        f'viewBox="{-half} {-half} {2 * half} {2 * half}" style="max-width: 100%; height: auto" '
        f'font-size="11" fill="currentColor"><path d="{path}" stroke="{_GREY}" fill="none"/>'
        f"{''.join(map(drawn, points))}</svg>"
    )
