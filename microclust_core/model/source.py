"""The one model of a source: which nodes, what identifies them, and which relationships.

All Cypher that touches the source is derived from it, in store/statements/source.py.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from microclust_core.model.conditions import Conditions, Filter
from microclust_core.model.identity import Identity
from microclust_core.model.sections import (
    AS_MAPPING,
    AS_PLAIN,
    BY_SHAPE,
    Name,
    Names,
    Section,
    check_settings,
    refuse_unknown,
)

EVERY_TYPE = "*"

_SIMILARITY = ("measure", "threshold", "min_common", "max_edges", "max_steps")
_FREQUENCIES = ("min_frequency", "max_frequency")


class Selection(Section):
    """The conditions on one type, or on one label."""

    where: Conditions = Field(default_factory=dict)


def _some(by_name: dict[str, Any]) -> dict[str, Any]:
    if not by_name:
        raise ValueError("must not be empty")
    return by_name


_Selections = dict[Name, Annotated[Selection, BeforeValidator(lambda given: given or {})]]
Selected = Annotated[
    Annotated[Names, AS_PLAIN] | Annotated[_Selections, AfterValidator(_some), AS_MAPPING], BY_SHAPE
]
Properties = Annotated[
    Annotated[Names, AS_PLAIN] | Annotated[dict[Name, Names], AfterValidator(_some), AS_MAPPING],
    BY_SHAPE,
]
Display = Annotated[Annotated[Name, AS_PLAIN] | Annotated[dict[Name, Name], AS_MAPPING], BY_SHAPE]


class Records(Section):
    """Each node is a set of items, and an edge joins two nodes whose sets are similar."""

    relationships: Selected | None = None
    label: Names | None = None
    key: Properties | None = None
    direction: Literal["out", "in", "both"] = "both"
    property: Name | None = None
    similarity: dict[str, Any] = Field(default_factory=dict)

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
            _refuse_other_labels("key", self.key, self.label)
        return self


class Source(Section):
    label: Selected
    key: Properties
    generate_key: bool = False
    display: Display | None = None
    where_node: Conditions = Field(default_factory=dict)
    partition_by: Name | None = None
    relationships: Selected | None = None
    query: Name | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    records: Records | None = None
    where: Conditions = Field(default_factory=dict)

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
        records = self.records
        keyed = records.key if records and isinstance(records.key, dict) else ()
        return tuple(dict.fromkeys([*self.label, *((records and records.label) or keyed)]))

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
        if sum(map(bool, (self.relationships, self.query, self.records))) != 1:
            raise ValueError("needs exactly one of relationships, query and records")
        if self.parameters and not self.query:
            raise ValueError("takes parameters only with a query")
        if self.where and not self.followed:
            raise ValueError("takes where only with relationships. For nodes, use where_node")
        return self

    @model_validator(mode="after")
    def _identifies_every_label(self) -> Self:
        _refuse_other_labels("key", self.key, self.label)
        _refuse_other_labels("display", self.display, self.label)
        if isinstance(self.key, dict) and (bare := [n for n in self.label if n not in self.key]):
            raise ValueError(f"has no key for the label {bare[0]!r}. Add it under key")
        for names in self.identity.properties.values() if self.generate_key else ():
            if len(names) > 1:
                raise ValueError("can generate only a key of one property, which is unique alone")
            if names[0] == self.partition_by:
                raise ValueError("cannot generate its partition_by. Name a new property as key")
        return self


def _refuse_other_labels(key: str, by_label: Any, labels: Selected) -> None:
    for label in by_label if isinstance(by_label, dict) else ():
        if label not in labels:
            raise ValueError(f"has a {key} for {label!r}, which is not under label. Add it there")


def _filters(place: str, common: Conditions, own_place: str, named: Selected) -> Iterator[Filter]:
    for name, condition in common.items():
        yield Filter(f"{place}.{name}", name, condition)
    for only, selection in named.items() if isinstance(named, dict) else ():
        for name, condition in selection.where.items():
            yield Filter(f"{own_place}.{only}.where.{name}", name, condition, only)
