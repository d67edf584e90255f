"""The one model of a source: which nodes, what identifies them, and which relationships.

All Cypher that touches the source is derived from it, in store/statements/source.py.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, model_validator

from microclust_core.job.conditions import AS_OF, Conditions, Filter
from microclust_core.job.identity import Identity
from microclust_core.job.paths import Walk, halves
from microclust_core.job.sections import AS_MAPPING, AS_PLAIN, BY_SHAPE, Name, listed
from microclust_core.job.signals import KINDS, DescribedPath, Relating, SignalSection
from microclust_core.job.source_parts import (
    Display,
    Labels,
    Properties,
    Selected,
    Unit,
    refuse_other_labels,
)

EVERY_TYPE = "*"
_AS_OF = re.compile(r"\$`?as_of\b")


def _names(given: Any) -> Any:
    """With no names, clusters are described by their partners or items."""
    if isinstance(given, bool):
        return given
    if not all(isinstance(each, str | dict | DescribedPath) for each in listed(given)):
        raise ValueError(f"must be names of properties, or true, not {given!r}")
    return not listed(given) or listed(given)


_Described = Annotated[Annotated[Name, AS_PLAIN] | Annotated[DescribedPath, AS_MAPPING], BY_SHAPE]
_BY_KIND = Discriminator(lambda value: "\0plain" if isinstance(value, bool) else "\0mapping")
Describe = Annotated[
    Annotated[Annotated[bool, AS_PLAIN] | Annotated[tuple[_Described, ...], AS_MAPPING], _BY_KIND],
    BeforeValidator(_names),
]


class Source(Relating):
    """With a single signal of one of the `KINDS`, it has that signal's keys itself."""

    label: Labels
    """The label of the nodes to cluster, or a list of labels."""
    key: Properties
    """The property that identifies a node. It can also be a list of properties that are unique
    together, or a key for each label."""
    generate_key: bool = False
    """Write a UUID to each source node that lacks its key."""
    display: Display | None = None
    """The property that holds a node's name, or one such property for each label."""
    describe: Describe = False
    """The properties or paths that give the clusters their titles and profiles. `true` uses the
    partners or items that the members share."""
    where_node: Conditions = Field(default_factory=dict)
    """Conditions on the nodes, by property."""
    partition_by: Name | None = None
    """The property that names a node's tenant. Each tenant is clustered on its own."""
    signals: dict[Name, SignalSection] | None = None
    """Several ways in which the nodes are related, each under a name of your choice."""
    version_query: Name | None = None
    """A cheap query whose answer changes whenever the source does. While the answer stays the same,
    runs are skipped."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """Values for the parameters of the job's queries. They are not stored in the database."""
    staging: Name | None = None
    """With `shards`: a folder or URL through which the edges reach the Dask workers."""

    @property
    def identity(self) -> Identity:
        if isinstance(self.key, dict):
            return Identity({label: self.key[label] for label in self.label})
        return Identity({None: self.key})

    @property
    def combines(self) -> bool:
        """Whether its edges are made of its signals, and are not simply those of its only one."""
        return bool(self.signals) and not any(getattr(self, kind) for kind in KINDS)

    @property
    def parts(self) -> dict[str, "Source"]:
        """The signals that are each read as a source of its own."""
        return {
            name: self.model_copy(update=each.relating | {"signals": None, "describe": False})
            for name, each in (self.signals if self.signals and self.combines else {}).items()
            if not (each.path or each.property)
        }

    @property
    def walks(self) -> dict[str, tuple[Walk, ...]]:
        """For each other signal, one walk to its items, or one from either end of its edges."""
        walks: dict[str, tuple[Walk, ...]] = {}
        for name, each in (self.signals or {}).items():
            if walk := each.walk():
                walks[name], last = (walk,), walk.steps[-1] if walk.steps else None
                if last and not walk.property and set() < set(last.labels) <= set(self.label):
                    left, right = halves(walk.steps)
                    # Two nodes that reach the middle in the same way share it, as an item.
                    is_mirrored = left.terms() == right.terms() and not last.on_node
                    walks[name] = (left,) if is_mirrored else (left, right)
        return walks

    @property
    def described(self) -> dict[str, Walk]:
        """By the name of each column that clusters are described by."""
        columns = self.describe if isinstance(self.describe, tuple) else ()
        own = {name: Walk((), name) for name in columns if isinstance(name, str)}
        paths = {e.name: e.walk("source.describe") for e in columns if not isinstance(e, str)}
        names = (each if isinstance(each, str) else each.name for each in columns)
        return {name: paths.get(name) or own[name] for name in names}

    @property
    def placed_walks(self) -> list[tuple[str, Walk]]:
        """The whole paths and properties of its signals, and the paths that describe."""
        places = ((f"source.signals.{name}", each) for name, each in (self.signals or {}).items())
        walks = [(place, walk) for place, each in places if (walk := each.walk(place))]
        return walks + [("source.describe", e) for e in self.described.values() if e.steps]

    @property
    def all_types(self) -> tuple[str, ...]:
        """The relationship types that it reads by name, in any signal or path."""
        walked = (step.types for _, walk in self.placed_walks for step in walk.steps)
        return tuple(
            dict.fromkeys(chain(self.types, *(e.types for e in self.parts.values()), *walked))
        )

    @property
    def all_labels(self) -> tuple[str, ...]:
        walked = (step.labels for _, walk in self.placed_walks for step in walk.steps)
        return tuple(
            dict.fromkeys(chain(self.labels, *(e.labels for e in self.parts.values()), *walked))
        )

    @property
    def all_filters(self) -> list[Filter]:
        steps = (step for _, walk in self.placed_walks for step in walk.steps)
        walked = (step.on_relationship + step.on_node for step in steps)
        own = (each.relationship_filters for each in (self, *self.parts.values()))
        return list(chain(self.node_filters, *own, *walked))

    @property
    def names_as_of(self) -> bool:
        """In a condition or in a query. A parameter of that name is the job's own."""
        queries = (each.query or "" for each in (self, *self.parts.values()))
        in_query = AS_OF not in self.parameters and any(map(_AS_OF.search, queries))
        return in_query or any(each.condition.names_as_of for each in self.all_filters)

    @property
    def is_dated(self) -> bool:
        """Whether what it reads depends on the day that a run is for."""
        return self.names_as_of or any(each.condition.last_days for each in self.all_filters)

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
            own.unit(name)
            for name, own in sorted(by_type.items(), key=lambda each: each[0] == EVERY_TYPE)
            if own.amount or own.count or own.weight is False
        ]
        if EVERY_TYPE in by_type and units and units[-1].type == EVERY_TYPE:
            named = [name for name in self.types if name not in {unit.type for unit in units}]
            units[-1:-1] = map(self.unit, named)
        elif not by_type or len(units) < len(by_type):
            units.append(self.unit(EVERY_TYPE))
        return units if any(unit.property or unit.counts for unit in units) else []

    @property
    def two_sided(self) -> bool:
        return bool(self.records and self.records.two_sided)

    @property
    def items_are_members(self) -> bool:
        """Whether the items are nodes that get memberships too."""
        return self.two_sided and bool(self.followed)

    def is_item_key(self, key: object) -> bool:
        """An item's key starts with its label."""
        labels = self.records.labels if self.records and self.items_are_members else ()
        return str(key).startswith(tuple(f"{label}:" for label in labels))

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
        if self.signals:
            content = {k: v for k, v in content.items() if k not in Relating.model_fields}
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
        if "records" in given:
            absent = dict.fromkeys(("relationships", "label", "key", "property"))
            content["records"] = absent | {"similarity": {}} | given["records"]
        text = json.dumps(content, sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @model_validator(mode="before")
    @classmethod
    def _with_its_signals(cls, given: Any) -> Any:
        """Several properties of records are signals, and all parameters stand in one place."""
        if not isinstance(given, dict):
            return given
        records = given.get("records")
        if (
            isinstance(records, dict)
            and isinstance(records.get("property"), list)
            and len(records) == 1
        ):
            signals = {name: {"property": name} for name in records["property"]}
            given = given | {"records": None, "signals": given.get("signals") or signals}
        if not isinstance(signals := given.get("signals"), dict):
            return given
        if beside := [key for key in Relating.model_fields if given.get(key) is not None]:
            raise ValueError(f"has {beside[0]} beside signals. Move it into one of the signals")
        parameters = given.get("parameters") or {}
        for name, each in signals.items():
            if isinstance(each, dict) and isinstance(own := each.get("parameters"), dict):
                if clash := [key for key in own if parameters.get(key, own[key]) != own[key]]:
                    raise ValueError(f"has two values for the parameter {clash[0]!r}. Rename one")
                parameters = parameters | own
                signals = signals | {name: {k: v for k, v in each.items() if k != "parameters"}}
        return given | {"signals": signals, "parameters": parameters}

    @model_validator(mode="after")
    def _can_make_ties(self) -> Self:
        if self.signals is None:
            return self
        if all(each.supporting or each.importance == 0 for each in self.signals.values()):
            raise ValueError(
                "needs a signal that is not supporting and has an importance above 0, since a "
                "supporting one only strengthens the ties of others"
            )
        for name, part in self.parts.items():
            try:
                part.check_origin()
            except ValueError as error:
                raise ValueError(f"has the signal {name!r}, which {error}") from None
            if len(self.signals) == 1:
                vars(self).update(self.signals[name].relating)
            elif part.two_sided:
                raise ValueError(
                    f"can be two_sided only with one signal. Leave that out of {name!r}"
                )
        return self

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        queries = (self.query, self.version_query, *(each.query for each in self.parts.values()))
        if self.parameters and not any(queries):
            raise ValueError("takes parameters only with a query")
        return self if self.combines else self.check_origin()

    def check_origin(self) -> Self:
        if sum(bool(getattr(self, kind)) for kind in KINDS) != 1:
            raise ValueError(
                "needs exactly one of relationships, query, records and vectors, or signals"
            )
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
