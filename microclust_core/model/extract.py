"""What the steps of a refresh hand to each other: the source as read, and its clusters."""

from dataclasses import dataclass

from microclust_core.model.arrays import Counts, Flags, Keys, Reals, Rows, Vertices
from microclust_core.model.cells import Columns
from microclust_core.model.cluster import Memberships
from microclust_core.model.hashes import Hashes
from microclust_core.model.hierarchy import Hierarchy
from microclust_core.model.run import Run
from microclust_core.model.vectors import Vectors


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
    staged_edges: int = 0
    """The rows that were written to the job's `staging` folder, in place of the links."""
    verify: bool = False
    """Whether the whole output is to be compared, whatever its digests say."""
    version: str | None = None
    """A digest of what the job's `version_query` answered before the source was read."""
    stamp: str | None = None
    """One of that and of the job that was clustered. A night with the same has nothing to do."""


@dataclass(frozen=True, kw_only=True)
class SourceNodes:
    """Of one partition, in the order of their keys. Node i has ``keys[i]`` and ``displays[i]``."""

    keys: Keys
    displays: list[str | None]
    links: Rows
    """A node's neighbours, its partners under a direction, or a record's numbered items."""
    weights: Reals | None = None
    """One for each item of `links`."""
    is_item: Flags | None = None
    """In a two-sided job, where the items are among the nodes."""
    vectors: Vectors | None = None
    columns: Columns | None = None
    """Those that the job describes its clusters by."""
    handles: Keys | None = None
    """The element ids. They are hints, which are checked against label and key when used."""
    marks: Hashes | None = None
    """A hash of each node's key and element id, so it differs once the key is another node's."""

    @property
    def has_data(self) -> bool:
        """Whether there is anything to make edges of."""
        return bool(len(self.links.items) or (self.vectors is not None and len(self.vectors)))


@dataclass(frozen=True, kw_only=True)
class Extract(SourceNodes):
    run: Run
    origin: Origin
    earlier: Counts | None = None
    """For each node, a row of its published group at each level, or -1."""


@dataclass(frozen=True)
class Result:
    """A clustering as arrays, whose vertices are places in `keys`."""

    run: Run
    origin: Origin
    keys: Keys
    displays: list[str | None]
    neighbours: Rows
    """Under a direction, the partners."""
    memberships: Memberships
    smaller: Vertices
    larger: Vertices
    observed: Flags
    """With `smaller` and `larger`, the polished edges."""
    hierarchy: Hierarchy | None = None
    """If the job publishes groups."""
    columns: Columns | None = None
    is_item: Flags | None = None
    handles: Keys | None = None
    marks: Hashes | None = None
