"""Look at a database that no job describes yet. This only reads, and never more than a sample."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from microclust_core.job.output import Output
from microclust_core.job.signals import SignalSection
from microclust_core.job.source import EVERY_TYPE, Source
from microclust_core.store.database.batches import slices
from microclust_core.store.database.faults import OversizeError, StatementError
from microclust_core.store.database.sessions import Database, Row
from microclust_core.store.jobs import read_written_names
from microclust_core.store.schema import Index, index_states
from microclust_core.store.statements.templates import Statements, cypher_file

Sample: TypeAlias = list[dict[str, tuple[str, str | None]]]
"""For each node or relationship, the type and the text of each property."""

_SCANNED = 3_000_000
_DRAWN = 100_000
_SAMPLED = 1_000
_UNITED = 50


class Pattern(NamedTuple):
    """Relationships of one type between nodes of these labels, and about how many there are."""

    start: frozenset[str]
    type: str
    end: frozenset[str]
    number: int


class Look:
    """What any job has written is left out."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._outputs = outputs = read_written_names(database)
        (in_use,) = database.read(cypher_file("source/names"))
        self.properties: list[str] = in_use["properties"]
        labels = sorted(set(in_use["labels"]) - set(outputs.labels))
        types = sorted(set(in_use["types"]) - set(outputs.types))
        self.labels = self._counts("look/nodes", "label", labels)
        self.types = self._counts("look/relationships", "relationships", types)

    def jobs(self) -> list[str]:
        return [row["job"] for row in self._database.read(cypher_file("published/jobs"))]

    def shapes(self) -> list[Pattern]:
        """The most frequent first."""
        scanned = min(sum(self.types.values()), _SCANNED)
        share = _DRAWN / max(scanned, 1)
        rows = self._read(
            "look/shapes", [{"relationships": (EVERY_TYPE,)}], limit=_SCANNED, share=share
        )
        unseen = [
            {"relationships": (name,)} for name in self.types.keys() - {r["type"] for r in rows}
        ]
        rows += self._read("look/shapes", unseen, limit=_SAMPLED, share=1)
        drawn, shapes = Counter[str](), defaultdict[Any, float](float)
        for row in rows:
            drawn[row["type"]] += row["count"]
        for row in rows:
            ends = frozenset(row["start"]), frozenset(row["end"])
            if all(end and end.isdisjoint(self._outputs.labels) for end in ends):
                weight = self.types.get(row["type"], 0) / drawn[row["type"]]
                shapes[ends[0], row["type"], ends[1]] += row["count"] * weight
        found = (Pattern(start, name, end, round(n)) for (start, name, end), n in shapes.items())
        return sorted(found, key=lambda s: (-s.number, s.type, sorted(s.start), sorted(s.end)))

    def node_samples(self, labels: Sequence[str]) -> dict[str, Sample]:
        sources = [{"label": (label,)} for label in labels]
        rows = self._read("look/node_properties", sources, limit=_SAMPLED)
        return {label: _sample(row) for label, row in zip(labels, rows, strict=True)}

    def relationship_sample(self, **source: Any) -> Sample:
        return _sample(*self._read("look/relationship_properties", [source], limit=_SAMPLED))

    @cached_property
    def constraints(self) -> set[Index]:
        """A user who may only read data sees none, and no indexes."""
        with suppress(StatementError):
            return {
                tuple(r["subject"]) for r in self._database.read(cypher_file("look/constraints"))
            }
        return set()

    @cached_property
    def indexes(self) -> set[Index]:
        with suppress(StatementError):
            return set(index_states(self._database))
        return set()

    def identifies(self, labels: Sequence[str], key: tuple[str, ...]) -> bool:
        """Whether a key is unique on all nodes, or on as many as the server can compare."""
        source = {"label": tuple(labels), "key": key}
        for limit in (_SCANNED, _SCANNED // 30):
            with suppress(OversizeError):
                return bool(self._read("look/identifies", [source], limit=limit)[0]["unique"])
        return True

    def degrees(self, labels: Sequence[str], types: Sequence[str]) -> dict[int, int]:
        """How many nodes have each number of those relationships, the lowest number first."""
        source = {"label": tuple(labels), "relationships": tuple(types)}
        return {
            r["degree"]: r["nodes"] for r in self._read("look/degrees", [source], limit=_SCANNED)
        }

    def holders(self, labels: Sequence[str], signal: dict[str, Any]) -> tuple[dict[int, int], int]:
        """How many of a signal's items are held by each number of nodes, and among how many."""
        source = {
            "label": tuple(labels),
            "relationships": None,
            "signals": {"": SignalSection(**signal)},
        }
        limit = min(sum(self.labels[label] for label in labels), _DRAWN)
        while True:
            try:
                rows = self._read("look/holders", [source], limit=limit)
                return {row["holders"]: row["items"] for row in rows}, limit
            except OversizeError:
                if (limit := limit // 10) < _SAMPLED:
                    raise

    def _counts(self, statement: str, key: str, names: list[str]) -> dict[str, int]:
        rows = self._read(statement, [{key: (name,)} for name in names])
        counts = [(name, row["count"]) for name, row in zip(names, rows, strict=True)]
        return dict(sorted((each for each in counts if each[1]), key=lambda each: -each[1]))

    def _read(self, name: str, sources: Iterable[dict[str, Any]], **parameters: Any) -> list[Row]:
        """A statement's rows for each source in turn. One statement serves many sources."""
        usual: dict[str, Any] = {"label": ("Node",), "key": ("id",), "relationships": ("LINK",)}
        texts = [
            Statements(Source.model_construct(**usual | each), Output(), None, self._outputs)[name]
            for each in sources
        ]
        rows: list[Row] = []
        for some in slices(len(texts), _UNITED):
            parts = (
                f"CALL () {{\n{text}}}\nRETURN *, {at} AS at" for at, text in enumerate(texts[some])
            )
            found = self._database.read("\nUNION ALL\n".join(parts), **parameters)
            rows += sorted(found, key=lambda row: row["at"])
        return rows


def _sample(row: Row) -> Sample:
    return [
        {name: (kind.removesuffix(" NOT NULL"), text) for name, kind, text in properties}
        for properties in row["sample"]
    ]
