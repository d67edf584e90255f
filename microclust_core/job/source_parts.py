"""The sections inside a job's source: labels, types, weights, records and vectors."""

import builtins
from collections.abc import Collection
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from microclust_core.data.graphs.direction import Direction
from microclust_core.job.conditions import Conditions
from microclust_core.job.sections import (
    AS_MAPPING,
    AS_PLAIN,
    BY_SHAPE,
    Name,
    Names,
    Section,
    check_settings,
    or_refused,
    refuse_unknown,
)

_SIMILARITY = ("measure", "threshold", "min_common", "max_edges", "max_steps")
_FREQUENCIES = ("min_frequency", "max_frequency")

_USUAL = or_refused("the name of a property or column", lambda v: "weight" if v is True else v)
Weight = Annotated[Name | Literal[False], _USUAL]
"""True is the usual name, and false is none at all."""


class Selection(Section):
    """The conditions on one label."""

    where: Conditions = Field(default_factory=dict)


class Weighed(Section):
    """Where a relationship's weight comes from."""

    weight: Weight | None = None
    """The property, or the query's column, that holds the weight. More is closer."""
    count: bool = False
    """Weigh each pair of nodes by its number of relationships."""
    distance: Name | None = None
    """In place of a weight, a property in which less is closer."""

    @property
    def amount(self) -> str | None:
        """The property or column of its weight or its distance."""
        return self.weight or self.distance

    def unit(self, type: str) -> "Unit":
        return Unit(type, self.amount, self.count, bool(self.distance))

    @model_validator(mode="after")
    def _has_one_weight(self) -> Self:
        if self.weight and self.count:
            raise ValueError("takes weight or count, not both")
        if self.distance and (self.weight or self.count):
            raise ValueError("takes distance in place of weight and count")
        return self


class TypeSelection(Selection, Weighed):
    """The conditions on one type, and its weight."""


def _some(by_name: dict[str, Any]) -> dict[str, Any]:
    if not by_name:
        raise ValueError("must not be empty")
    return by_name


_OR_EMPTY, _NOT_EMPTY = BeforeValidator(lambda given: given or {}), AfterValidator(_some)
_ByLabel = Annotated[dict[Name, Annotated[Selection, _OR_EMPTY]], _NOT_EMPTY, AS_MAPPING]
_ByType = Annotated[dict[Name, Annotated[TypeSelection, _OR_EMPTY]], _NOT_EMPTY, AS_MAPPING]
Labels = Annotated[Annotated[Names, AS_PLAIN] | _ByLabel, BY_SHAPE]
Selected = Annotated[Annotated[Names, AS_PLAIN] | _ByType, BY_SHAPE]
Properties = Annotated[
    Annotated[Names, AS_PLAIN] | Annotated[dict[Name, Names], AfterValidator(_some), AS_MAPPING],
    BY_SHAPE,
]
Display = Annotated[Annotated[Name, AS_PLAIN] | Annotated[dict[Name, Name], AS_MAPPING], BY_SHAPE]


class Unit(NamedTuple):
    """A kind of weight. With neither a property nor a count, all its edges weigh the same."""

    type: str
    """The relationships' type, or EVERY_TYPE for those that are left."""
    property: str | None
    counts: bool
    is_distance: bool = False


class RecordSource(Section):
    """Each node is a set of items, and an edge joins two nodes whose sets are similar."""

    relationships: Selected | None = None
    """The types that lead from a node to its items. The source's `where` applies to them."""
    label: Names | None = None
    """The label of the items, or a list of labels."""
    key: Properties | None = None
    """The property that makes two item nodes the same item. By default each node is one item."""
    direction: Direction = "both"
    """`out`, `in` or `both`, as seen from the clustered node."""
    property: Name | None = None
    """A property that lists the items, in place of relationships. If you name several properties,
    each is a signal."""
    similarity: dict[str, Any] = Field(default_factory=dict)
    """When two records get an edge. It takes `measure`, `threshold`, `min_common`, `min_frequency`,
    `max_frequency`, `max_edges` and `max_steps`, as `Graph.from_records` does."""
    two_sided: bool = False
    """Find clusters that hold the nodes together with their items."""

    @field_validator("similarity")
    @classmethod
    def _are_keywords(cls, keywords: dict[str, Any]) -> dict[str, Any]:
        refuse_unknown(keywords, [*_SIMILARITY, *_FREQUENCIES])
        check_settings({name: keywords[name] for name in _SIMILARITY if name in keywords})
        return keywords

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if bool(self.relationships) == bool(self.property):
            raise ValueError("needs either relationships or property, to say where the items are")
        if self.property and (self.label or self.key or self.direction != "both"):
            raise ValueError("takes label, key and direction only with relationships")
        if self.label:
            refuse_other_labels("key", self.key, self.label)
        if self.two_sided and (others := self.similarity.keys() - set(_FREQUENCIES)):
            raise ValueError(
                f"joins records to items when it is two_sided, so its similarity takes only "
                f"{' and '.join(_FREQUENCIES)}. Move {min(others)} under clustering"
            )
        return self

    @builtins.property
    def labels(self) -> tuple[str, ...]:
        return self.label or (tuple(self.key) if isinstance(self.key, dict) else ())


class Vectors(Section):
    """Each node has a vector, and edges join it to the nearest others."""

    property: Annotated[Name | Names, or_refused("the name of a property, or a list of them")]
    """The property that holds a list of numbers. For `haversine` it may be a point, or two
    properties such as `[lat, lon]`."""
    metric: Literal["cosine", "euclidean", "haversine"] = "cosine"
    """`cosine` for embeddings, `euclidean` for measurements, or `haversine` for places on Earth."""
    neighbours: Annotated[int, Field(ge=2, strict=True)] | None = None
    """The most neighbours that a vector chooses. The default is 30, or half of all vectors."""
    exact: bool | None = None
    """Whether to compare all pairs, or to search an index. By default, all pairs of up to 100,000
    vectors are compared."""


def refuse_other_labels(key: str, by_label: Any, labels: Collection[str]) -> None:
    for label in by_label if isinstance(by_label, dict) else ():
        if label not in labels:
            raise ValueError(f"has a {key} for {label!r}, which is not under label. Add it there")
