"""The one model of a source: which nodes, what identifies them, and which relationships.

All Cypher that touches the source is derived from it, in store/statements/source.py.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from microclust_core.data.graphs.direction import Direction
from microclust_core.job.conditions import Conditions, Filter
from microclust_core.job.identity import Identity
from microclust_core.job.sections import Name, Names, listed, or_refused
from microclust_core.job.source_parts import (
    Display,
    Labels,
    Properties,
    RecordSource,
    Selected,
    Unit,
    Vectors,
    Weighed,
    refuse_other_labels,
)

EVERY_TYPE = "*"


def _names(given: Any) -> Any:
    """With no names, clusters are described by their partners or items."""
    return given if isinstance(given, bool) else given == [] or listed(given)


class Source(Weighed):
    label: Labels
    key: Properties
    generate_key: bool = False
    display: Display | None = None
    describe: Annotated[Names | bool, or_refused("names of properties, or true", _names)] = False
    where_node: Conditions = Field(default_factory=dict)
    partition_by: Name | None = None
    relationships: Selected | None = None
    query: Name | None = None
    version_query: Name | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    records: RecordSource | None = None
    vectors: Vectors | None = None
    direction: Direction = "both"
    where: Conditions = Field(default_factory=dict)
    staging: Name | None = None

    @property
    def identity(self) -> Identity:
        if isinstance(self.key, dict):
            return Identity({label: self.key[label] for label in self.label})
        return Identity({None: self.key})

    @property
    def followed(self) -> Selected:
        """The relationships that are read, to other source nodes or to items."""
        return (self.records.relationships if self.records else self.relationships) or ()

    @property
    def types(self) -> tuple[str, ...]:
        """The relationship types that are read by name."""
        return tuple(name for name in self.followed if name != EVERY_TYPE)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that are read by name: of the clustered nodes, and of their items."""
        return tuple(dict.fromkeys([*self.label, *(self.records.labels if self.records else ())]))

    @property
    def units(self) -> list[Unit]:
        """The kinds of weight, if any. A relationship has the first that takes its type."""
        by_type = self.followed if isinstance(self.followed, dict) else {}
        units = [
            Unit(name, own.weight or None, own.count)
            for name, own in sorted(by_type.items(), key=lambda each: each[0] == EVERY_TYPE)
            if own.weight or own.count or own.weight is False
        ]
        if EVERY_TYPE in by_type and units and units[-1].type == EVERY_TYPE:
            named = [name for name in self.types if name not in {unit.type for unit in units}]
            units[-1:-1] = (Unit(name, self.weight or None, self.count) for name in named)
        elif not by_type or len(units) < len(by_type):
            units.append(Unit(EVERY_TYPE, self.weight or None, self.count))
        return units if any(unit.property or unit.counts for unit in units) else []

    @property
    def two_sided(self) -> bool:
        return bool(self.records and self.records.two_sided)

    @property
    def items_are_members(self) -> bool:
        """Whether the items are nodes that get memberships too."""
        return self.two_sided and bool(self.followed)

    @property
    def extras(self) -> frozenset[str]:
        """The properties that its clusters and memberships have beyond the usual ones."""
        has = {"weight": self.units, "items": self.two_sided, "partners": self.direction != "both"}
        return frozenset(name for name, holds in has.items() if holds)

    @property
    def nouns(self) -> str:
        return f"{' and '.join(self.label)} nodes"

    @property
    def node_filters(self) -> list[Filter]:
        return list(_filters("source.where_node", self.where_node, "source.label", self.label))

    @property
    def relationship_filters(self) -> list[Filter]:
        return list(_filters("source.where", self.where, self.place_of_types, self.followed))

    @property
    def place_of_types(self) -> str:
        return "source.records.relationships" if self.records else "source.relationships"

    def written(self) -> dict[str, Any]:
        """As a job file would say it, with a single name where that will do."""
        content = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        records = content.get("records", {})
        for section, key in ((content, "key"), (records, "key"), (records, "label")):
            if isinstance(section.get(key), list) and len(section[key]) == 1:
                section[key] = section[key][0]
        return content

    @property
    def digest(self) -> str:
        """Tells whether two steps of a run were given the same source.

        The keys of format 1 count even when absent, so a run in mid-upgrade keeps its digest.
        """
        given = self.model_copy(update={"parameters": {}}).written()
        content = dict.fromkeys(("display", "relationships", "query", "records")) | given
        content["parameters"] = self.parameters
        ends = dict.fromkeys(("min", "max", "last_days"))
        content["where"] = {name: ends | each for name, each in given.get("where", {}).items()}
        if self.records:
            absent = dict.fromkeys(("relationships", "label", "key", "property"))
            content["records"] = absent | {"similarity": {}} | given["records"]
        text = json.dumps(content, sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if sum(map(bool, (self.relationships, self.query, self.records, self.vectors))) != 1:
            raise ValueError("needs exactly one of relationships, query, records and vectors")
        if self.direction != "both" and not (self.relationships or self.query):
            own = " Records have their own, under records" * bool(self.records)
            raise ValueError(
                f"takes direction only with relationships or a query.{own}".rstrip(".")
            )
        if self.units and not (self.relationships or self.query or self.items_are_members):
            raise ValueError(
                "takes a weight only with relationships, a query, or the relationships of "
                "two_sided records"
            )
        if self.items_are_members and (
            both := set(self.label) & set(self.records.labels if self.records else ())
        ):
            raise ValueError(
                f"has {min(both)} on both of its two sides. To compare such nodes by their "
                "partners, use relationships with direction"
            )
        if self.parameters and not (self.query or self.version_query):
            raise ValueError("takes parameters only with a query")
        if self.where and not self.followed:
            raise ValueError("takes where only with relationships. For nodes, use where_node")
        return self

    @model_validator(mode="after")
    def _identifies_every_label(self) -> Self:
        refuse_other_labels("key", self.key, self.label)
        refuse_other_labels("display", self.display, self.labels if self.two_sided else self.label)
        if isinstance(self.key, dict) and (bare := [n for n in self.label if n not in self.key]):
            raise ValueError(f"has no key for the label {bare[0]!r}. Add it under key")
        for names in self.identity.properties.values() if self.generate_key else ():
            if len(names) > 1:
                raise ValueError("can generate only a key of one property, which is unique alone")
            if names[0] == self.partition_by:
                raise ValueError("cannot generate its partition_by. Name a new property as key")
        return self


def _filters(
    place: str, common: Conditions, own_place: str, named: Labels | Selected
) -> Iterator[Filter]:
    for name, condition in common.items():
        yield Filter(f"{place}.{name}", name, condition)
    for only, selection in named.items() if isinstance(named, dict) else ():
        for name, condition in selection.where.items():
            yield Filter(f"{own_place}.{only}.where.{name}", name, condition, only)
