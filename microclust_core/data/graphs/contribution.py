"""What a signal gave. A run's record holds this, so it imports nothing that is slow."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from microclust_core.data.plurals import counted


class Contribution(NamedTuple):
    """What one signal gave to a combined graph. Every field is a JSON value."""

    signal: str
    nodes: int
    """Those that have an edge or an item in it."""
    edges: int
    """The ties that it proposed."""
    importance: float
    role: str
    """How it was used, such as `ties`, `supporting` or `noise`."""
    adds: int
    """The edges of the combined graph that no other signal proposed."""
    share: float
    """Of the combined graph's weight."""


def signal_lines(contributions: Iterable[Contribution]) -> Iterator[str]:
    for signal, nodes, _, importance, role, adds, share in contributions:
        use = f"importance {importance:g}" + f" ({role})" * (role != "ties")
        added = f", and adds {counted(adds, 'edge')}" * bool(adds)
        yield f"{signal} has {use} on {counted(nodes, 'node')}, {share:.0%} of the weight{added}"
