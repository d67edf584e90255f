"""What the steps of a refresh hand to each other: the source as read, and its clusters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from microclust_core.data.arrays import Counts, Flags, Keys, Links, Reals, Rows
from microclust_core.data.graphs.vectors import Vectors
from microclust_core.data.results.decisions import Decision
from microclust_core.data.results.result import Nodes, Result
from microclust_core.data.runs.run import Run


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
    inputs: str | None = None
    """A hash of that and of the job. A night with the same has nothing to do."""
    read: str | None = None
    """A hash of the source as it was read, and of the decisions."""
    contents: str | None = None
    """A hash of that and of the job. The extract step sets it only if it is the last run's."""
    output: str | None = None
    """Where it does, a hash of the job's output."""
    decisions: tuple[Decision, ...] = ()
    generation: int = 0
    """Of a restored result, the last that its ids may come from."""


class ReadSignal(NamedTuple):
    """One of several signals, with a row of `links` for each source node."""

    links: Links
    items: Sequence[str] | None = None
    """As in a `Signal`."""
    vectors: Vectors | None = None
    """One for each node whose row is not empty."""
    are_nodes: bool = False
    """Whether the items are still element ids, and not yet names."""


@dataclass(frozen=True, kw_only=True)
class SourceNodes:
    """Of one partition, in the order of their keys."""

    keys: Keys
    nodes: Nodes
    links: Rows
    """A node's neighbours, its partners under a direction, or a record's numbered items."""
    weights: Reals | None = None
    """One for each item of `links`."""
    is_item: Flags | None = None
    """In a two-sided job, where the items are among the nodes."""
    vectors: Vectors | None = None
    items: Sequence[Any] | None = None
    """What a record's numbered items stand for. Only the step that read them has this."""
    signals: Mapping[str, ReadSignal] = field(default_factory=dict)
    """In a source that combines them, in place of the `links`."""

    @property
    def has_data(self) -> bool:
        """Whether there is anything to make edges of."""
        links = (self.links, *(each.links.rows for each in self.signals.values()))
        has_vectors = self.vectors is not None and len(self.vectors) > 0
        return has_vectors or any(len(each.items) for each in links)


@dataclass(frozen=True, kw_only=True)
class Extract(SourceNodes):
    run: Run
    origin: Origin
    earlier: Counts | None = None
    """For each node, a row of its published group at each level, or -1."""
    ranked: Counts | None = None
    """For each node, a row with its published rankings."""


@dataclass(frozen=True)
class Unchanged:
    """A partition that is published as it should be. Its `run` has the figures of the last."""

    run: Run
    origin: Origin


@dataclass(frozen=True)
class Clustered:
    """One partition's result, on its way to the plan."""

    run: Run
    origin: Origin
    result: Result
