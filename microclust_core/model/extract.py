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
    why_empty: str | None = None
    """What is there instead, if the whole job has no edge."""
    provisional: bool = False
    """Whether keys stand in for those that a real run would generate."""


@dataclass(frozen=True)
class Extract:
    """Of one partition. Node i has ``keys[i]`` and ``displays[i]``."""

    run: Run
    origin: Origin
    keys: Keys
    displays: list[str | None]
    links: Rows
    """A node's neighbours, or its numbered items."""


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
