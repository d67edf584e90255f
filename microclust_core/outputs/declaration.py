"""All that shared code must know to hand over, compare, write, count and drop a stored table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from microclust_core.data.results.result import Result


class Shape(Enum):
    """What a row is in Neo4j. Its statements are in the folder of that name in cypher/outputs."""

    NODE_TO_NODE = "node_to_node"
    """A relationship from a `node` to an `other`. A large change catches up after the switch."""
    NODE_TO_CLUSTER = "node_to_cluster"
    """A relationship from a `node` to a `cluster` or group, which is switched along with that."""
    NODE_PROPERTY = "node_property"
    """A property of a `node` that holds the id of a `cluster` or group."""


class NodeKey:
    """The type of a column of vertices. Each is stored as its key."""


class NodeKeys:
    """The type of a matrix of vertices, padded with -1. Each row is stored as a list of keys."""


@dataclass(frozen=True, eq=False)
class Declaration:
    name: str
    """Of its table in a result, and of its digests."""
    key: str
    """Under `output` in a job. A relationship's ends in `_type`, by which other jobs avoid it."""
    usual_name: str
    """What stands for it in the .cypher files, in backticks."""
    shape: Shape
    rows: Callable[["Result"], Mapping[str, Any]]
    """Gives an array for each of the shape's two ends and the `columns`. No pair occurs twice."""
    columns: Mapping[str, type] = field(default_factory=dict)
    """The properties of a relationship. Each is a bool, int, float, str, list of texts, NodeKey or
    NodeKeys. One that the rows lack is not stored."""
    purpose: str = ""
    """What the manual says of its key."""
    by_default: bool = False
    """Whether a job writes it, under its usual name, without asking."""
    needs_places: bool = False
    counted_as: Mapping[str, str] | None = None
    """The fields of a Run for its "rows", and for those "added", "removed" or "changed"."""

    @property
    def counts(self) -> Mapping[str, str]:
        return self.counted_as or {kind: f"{self.name}_{kind}" for kind in ("rows", "changed")}

    @property
    def is_relationship(self) -> bool:
        return self.shape is not Shape.NODE_PROPERTY

    @property
    def owner(self) -> str:
        """The end by which its rows are digested, and read when few have changed."""
        return "cluster" if self.shape is Shape.NODE_TO_CLUSTER else "node"

    @property
    def far_end(self) -> str:
        return "other" if self.shape is Shape.NODE_TO_NODE else "cluster"

    def __post_init__(self) -> None:
        if self.is_relationship != self.key.endswith("_type"):
            raise ValueError(f"{self.key} must end in _type if, and only if, it names a type.")
