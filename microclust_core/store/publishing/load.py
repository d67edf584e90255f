"""Load tables of nodes and edges. Loading the same tables again changes nothing."""

import json
import logging
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing, counted
from microclust_core.job.output import Output
from microclust_core.job.source import Source
from microclust_core.store.database.batches import slices
from microclust_core.store.database.sessions import Database, Transaction
from microclust_core.store.schema import ensure_indexes
from microclust_core.store.statements.templates import Statements

logger = logging.getLogger(__name__)

_BATCH_SIZE = 10_000
_MAX_KEY_BYTES = 8_000


class Loaded(NamedTuple):
    nodes: int
    new_nodes: int
    relationships: int
    new_relationships: int


class Tables(NamedTuple):
    """Keys are text. Each table of properties has a row for each key, or each edge."""

    sources: pa.ChunkedArray
    targets: pa.ChunkedArray
    edge_properties: pa.Table | None = None
    node_keys: pa.ChunkedArray | None = None
    node_properties: pa.Table | None = None

    def distinct_keys(self) -> list[str]:
        """Those of the listed nodes first."""
        columns = (each for each in (self.node_keys, *self[:2]) if each is not None)
        return list(dict.fromkeys(key for each in columns for key in pc.unique(each).to_pylist()))


def load_tables(database: Database, tables: Tables, *, label: str, key: str, type: str) -> Loaded:
    """Merge the nodes by key, and the relationships by their two ends."""
    statements = Statements(Source(label=(label,), key=(key,), relationships=(type,)), Output())
    listed, texts = () if tables.node_keys is None else tables.node_keys, tables.distinct_keys()
    convert = _key_type(database, statements, texts, f"{label} nodes that exist already")
    _refuse_ambiguous_keys(database, statements, texts, label)
    if 0 < len(listed) < len(texts):
        logger.warning(
            "%s of the edges, such as %r, %s a bare node.",
            counted(bare := len(texts) - len(listed), "key"),
            texts[len(listed)],
            agreeing(bare, "is not among the nodes. It gets", "are not among the nodes. They get"),
        )
    relationships = _count_pairs(tables)
    ensure_indexes(database, statements, {(label, key): "schema/keys"})

    def merge(statement: str, created: str, **columns: list[Any]) -> int:
        def work(transaction: Transaction) -> int:
            summary = transaction.stream(statements[statement], columns).consume()
            return int(getattr(summary.counters, created))

        return database.transact(work, write=True)

    logger.info(
        "Loading %s and %s", counted(len(texts), "node"), counted(relationships, "relationship")
    )
    new_nodes = new_relationships = 0
    for part in slices(len(texts), _BATCH_SIZE):
        keys = list(map(convert, texts[part]))
        rows = _property_maps(tables.node_properties, part, len(keys), without=key)
        new_nodes += merge("load/nodes", "nodes_created", keys=keys, properties=rows)
    for part in slices(len(tables.sources), _BATCH_SIZE):
        sources, targets = (list(map(convert, end[part].to_pylist())) for end in tables[:2])
        rows = _property_maps(tables.edge_properties, part, len(sources))
        columns: dict[str, list[Any]] = {"sources": sources, "targets": targets, "properties": rows}
        new_relationships += merge("load/relationships", "relationships_created", **columns)
    return Loaded(len(texts), new_nodes, relationships, new_relationships)


def _key_type(
    database: Database, statements: Statements, texts: list[str], existing: str
) -> Callable[[str], Key]:
    """Give keys the type of those in the database, where text would make a second set of nodes."""
    if long := next((text for text in texts if len(text.encode()) > _MAX_KEY_BYTES), None):
        raise InputError(f"The key {long[:40]!r}... is too long to index. Check the key's column.")
    rows = database.read(statements["load/key_types"])
    examples = {row["type"].removesuffix(" NOT NULL"): row["example"] for row in rows}
    if set(examples) <= {"STRING"}:
        return str
    if set(examples) != {"INTEGER"}:
        shown = " and ".join(f"{example!r} ({kind})" for kind, example in examples.items())
        raise InputError(
            f"The {existing} have keys such as {shown}. Make them all text or all integers first."
        )
    for text in texts:
        if not re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text) or abs(int(text)) >= 2**63:
            raise InputError(
                f"The {existing} have integer keys, such as {examples['INTEGER']}, but the file "
                f"has the key {text!r}. Correct the file, or load it under another label."
            )
    logger.warning("The %s have integer keys, so the file's keys are loaded as integers.", existing)
    return int


def _refuse_ambiguous_keys(
    database: Database, statements: Statements, texts: list[str], label: str
) -> None:
    repeated = {str(row["key"]): row for row in database.read(statements["load/repeated_keys"])}
    if row := next((repeated[text] for text in texts if text in repeated), None):
        raise InputError(
            f"The key {row['key']!r} is on {row['nodes']:,} nodes with the label {label}, so its "
            "edges would be doubled. Merge those nodes, or choose another --key."
        )


def _count_pairs(tables: Tables) -> int:
    ends = pa.table({"source": tables.sources, "target": tables.targets})
    pairs = int(ends.group_by(["source", "target"]).aggregate([]).num_rows)
    if pairs < len(ends):
        logger.warning(
            "%s %s an earlier row's source and target. Each pair becomes one "
            "relationship, with the last value of each property.",
            counted(len(ends) - pairs, "row"),
            agreeing(len(ends) - pairs, "repeats", "repeat"),
        )
    return pairs


def _property_maps(
    table: pa.Table | None, part: slice, count: int, without: str | None = None
) -> list[dict[str, Any]]:
    """`count` maps. An empty cell is left out, so that it erases no value in the database."""
    rows = table[part].to_pylist() if table is not None and table.num_columns else []
    maps = [
        {k: _storable(v) for k, v in row.items() if v is not None and k and k != without}
        for row in rows
    ]
    return maps + [{}] * (count - len(maps))


def _storable(value: Any) -> Any:
    """A value as a property can hold it. What would lose digits or structure becomes text."""
    if isinstance(value, Decimal) or (type(value) is int and not -(2**63) <= value < 2**63):
        return str(value)
    is_flat_list = isinstance(value, list) and set(map(type, value)) in ({str}, {int}, {float})
    if isinstance(value, dict | list) and value != [] and not is_flat_list:
        return json.dumps(value, ensure_ascii=False, default=str)
    return value
