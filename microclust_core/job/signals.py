"""The sections of a source that say how its nodes are related, and what they are described by."""

import builtins
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from microclust_core.data.graphs.direction import Direction
from microclust_core.job.conditions import Conditions
from microclust_core.job.paths import Walk, parse_path
from microclust_core.job.sections import Name, Section
from microclust_core.job.source_parts import RecordSource, Selected, Vectors, Weighed

KINDS = ("relationships", "query", "records", "vectors")
"""What a source may have one of, and a signal too."""


class Relating(Weighed):
    """The keys that a source with one signal has itself."""

    relationships: Selected | None = None
    """The type of the relationships that are the edges, or a list of types. `"*"` reads every type
    that no job writes. In a mapping, each type has its own `where`, `weight`, `count` or
    `distance`."""
    query: Name | None = None
    """A Cypher query that returns the edges, as `source` and `target`."""
    records: RecordSource | None = None
    """Join the nodes whose sets of items are similar."""
    vectors: Vectors | None = None
    """Join the nodes whose vectors are near each other."""
    direction: Direction = "both"
    """`out` compares nodes by where their relationships lead, and `in` by where they come from."""
    where: Conditions = Field(default_factory=dict)
    """Conditions on the relationships, by property."""


class Reaching(Section):
    """The ends of a path, a property of those, or a property of the node itself."""

    path: Name | None = None
    """A Cypher pattern that starts at the clustered node, such as `-[:BASED_IN]->(:City)`."""
    property: Name | None = None
    """A property of the path's ends. Without a path, it is a property of the node itself."""
    where: Conditions = Field(default_factory=dict)
    """Conditions on the relationships. With a path, each is on a named part of that path, as in
    `round.date`."""

    def walk(self, place: str = "") -> Walk | None:
        """`place` is its own in the job."""
        steps = parse_path(self.path, self.where, f"{place}.where") if self.path else ()
        return Walk(steps, self.property) if self.path or self.property else None

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.walk() and self.where and not self.path:
            raise ValueError("takes no where with a property. For nodes, use source.where_node")
        return self


class SignalSection(Reaching, Relating):
    importance: Annotated[float, Field(ge=0, strict=True)] | None = None
    """How much the signal counts. By default that is chosen, and the best signal has 1. With 0, the
    signal is left out."""
    supporting: Annotated[bool, Field(strict=True)] = False
    """The signal only strengthens the ties that other signals make."""

    @builtins.property
    def relating(self) -> dict[str, Any]:
        """What it would be as the source's only one."""
        return {name: getattr(self, name) for name in Relating.model_fields}

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if sum(bool(getattr(self, kind)) for kind in KINDS) + bool(self.path or self.property) != 1:
            raise ValueError(f"needs exactly one of path, property, {', '.join(KINDS)}")
        if self.walk() and (self.amount or self.count or self.direction != "both"):
            raise ValueError(
                "takes no weight, distance, count or direction with a path or a property: a path "
                "has its own arrows, and an item counts by its rarity"
            )
        return self


class DescribedPath(Reaching):
    path: Name
    """The path to the nodes that describe a company. Without a `property`, they go by their
    names."""
    called: Name | None = Field(None, alias="as")
    """What titles and profiles call the value. The default is the last label of the path."""

    @builtins.property
    def name(self) -> str:
        walk = self.walk()
        assert walk is not None
        return self.called or (walk.steps[-1].labels or walk.steps[-1].types)[0].lower()
