"""What the steps of a refresh hand to each other: the source as read, and its clusters."""

from dataclasses import dataclass

from microclust_core.model.arrays import Flags, Keys, Rows, Vertices
from microclust_core.model.run import Run


@dataclass(frozen=True)
class Origin:
    """What the later steps must know of the moment at which the source was read."""

    source: str
    """A digest of the job's source. If the job no longer has it, the run is stale."""
    previous: Run | None
    """The run that was current. If another takes its place, the run is stale."""
    bookmarks: tuple[str, ...]
    """They keep a later step from reading an older state, in a cluster of servers."""


@dataclass(frozen=True)
class Extract:
    """Node i has ``keys[i]`` and ``displays[i]``. Its links are neighbours, or numbered items."""

    run: Run
    origin: Origin
    keys: Keys
    displays: list[str | None]
    links: Rows


@dataclass(frozen=True)
class Result:
    """A clustering as arrays, whose vertices are places in `keys`."""

    run: Run
    origin: Origin
    keys: Keys
    displays: list[str | None]
    neighbours: Rows
    members: Rows
    ties: Vertices
    """One for each item of `members`."""
    smaller: Vertices
    larger: Vertices
    observed: Flags
    """With `smaller` and `larger`, the polished edges."""
