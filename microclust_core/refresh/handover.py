"""Pass a run from step to step through a folder: Parquet tables and a small JSON file.

The JSON file is written last and names the tables, which are new for each run. So a step that is
repeated or cut off never leaves a reader with half of one run and half of another.
The partitions of a batch follow each other in the tables.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, islice, pairwise, starmap
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from microclust_core.data.arrays import Keys
from microclust_core.data.cells import as_json, from_json
from microclust_core.data.errors import StaleError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.decisions import decisions_from, mark_in
from microclust_core.data.results.result import CLUSTER, Nodes, result_of
from microclust_core.data.runs.batch import Batch, Failure
from microclust_core.data.runs.extract import Clustered, Extract, Origin, Unchanged
from microclust_core.data.runs.run import FORMAT_VERSION, Run, json_of, method_in, run_from_json
from microclust_core.data.tables import Table, joined_tables
from microclust_core.outputs import LABELS, NEAR
from microclust_core.refresh.columns import (
    GROUP_TABLES,
    beside_column,
    group_tables,
    groups_in,
    lists_column,
    matrix_column,
    matrix_in,
    membership_columns,
    memberships_in,
    rows_in,
    signal_table,
    signals_in,
    table_columns,
    table_in,
    values_in,
)

# The names under which version 0.2.0 stored the ends of the polished edges.
_RENAMED = {"smaller": "node", "larger": "other"}
_Vertices: TypeAlias = tuple[Any, ...]
"""A partition's keys, Nodes, links, and which are items."""


class Place(Protocol):
    """As much of a path as is needed. `pathlib.Path` and Airflow's `ObjectStoragePath` fit."""

    def __truediv__(self, name: str, /) -> "Place": ...
    def open(self, mode: str, /) -> IO[Any]: ...


def save_extract(batch: Batch[Extract], folder: Place) -> None:
    """Write into a folder that exists."""
    parts = batch.parts
    links = [part.links for part in parts]
    nodes = _nodes([(p.keys, p.nodes, p.links, p.is_item) for p in parts])
    nodes |= beside_column("weights", links, [p.weights for p in parts])
    nodes |= matrix_column("vectors", [part.vectors for part in parts])
    nodes |= matrix_column("ranked", [part.ranked for part in parts])
    if any(part.earlier is not None for part in parts):
        none = [np.empty((len(part.keys), 0), np.int64) for part in parts]
        levels = [n if p.earlier is None else p.earlier for p, n in zip(parts, none, strict=True)]
        nodes |= matrix_column("earlier", levels)
    signals = [pair for part in parts for pair in part.signals.items()]
    more = {"signals": signal_table(signals)} if signals else {}
    sizes = [(p.keys, p.nodes, {"signals": len(p.signals)}) for p in parts]
    _save(folder, "extract", batch, sizes, nodes=nodes, **more)


def load_extract(folder: Place) -> Batch[Extract]:
    summary, tables = _load(folder, "extract")
    parts, signals = [], signals_in(tables.get("signals"))
    for part, own, (keys, nodes, links, is_item) in _from_nodes(summary, tables["nodes"]):
        run, origin = _heading(part)
        more: dict[str, Any] = {
            name: matrix_in(own, name) for name in ("vectors", "earlier", "ranked")
        }
        more |= {"weights": values_in(own, "weights"), "is_item": is_item}
        more["signals"] = dict(islice(signals, part["rows"].get("signals", 0)))
        parts.append(Extract(run=run, origin=origin, keys=keys, nodes=nodes, links=links, **more))
    return _batch(summary, parts)


def save_result(batch: Batch[Clustered], folder: Place) -> None:
    """Write into a folder that exists. It may be that of the extract."""
    results = [part.result for part in batch.parts]
    nodes = _nodes([(e.keys, e.nodes, e.graph.rows, e.graph.is_item) for e in results])
    tables = {"nodes": nodes, "clusters": membership_columns([e.at(CLUSTER) for e in results])}
    for name in results[0].tables if results else ():
        tables[name] = table_columns(joined_tables(each.tables[name] for each in results))
    if results and results[0].placements:
        tables |= group_tables(results)
    sizes = []
    for each in results:
        groups = each.placements and [len(each.span(level)) for level in each.levels[1:]]
        rows: dict[str, Any] = {"clusters": len(each.span(CLUSTER)), "groups": groups}
        rows |= {name: table.row_count for name, table in each.tables.items()}
        rows["marks"] = list(each.marks.items())
        sizes.append((each.keys, each.nodes, rows))
    _save(folder, "result", batch, sizes, **tables)


def load_result(folder: Place) -> Batch[Clustered]:
    summary, tables = _load(folder, "result")
    memberships = starmap(memberships_in(tables["clusters"]).run, _spans(summary, "clusters"))
    declared = {}
    for name in tables.keys() - {"nodes", "clusters", *GROUP_TABLES}:
        columns = {_RENAMED.get(c, c): own for c, own in table_in(tables[name]).items()}
        declared[name] = Table(columns), _spans(summary, name)
    groups = groups_in(tables, [part["rows"] for part in summary["parts"]])
    parts = []
    for part, _, (keys, nodes, links, is_item) in _from_nodes(summary, tables["nodes"]):
        run, origin = _heading(part)
        graph = GraphData(keys, links, is_item=is_item)
        result = result_of(graph, method_in(run), next(memberships))
        own = {name: table.take(slice(*next(spans))) for name, (table, spans) in declared.items()}
        if "places" in tables:
            result = result.with_groups(*next(groups))
            # Version 0.2.0 handed over only the places that these are read off.
            own = {each.name: Table(each.rows(result)) for each in (NEAR, LABELS)} | own
        marks: Any = {row: mark_in(mark) for row, mark in part["rows"].get("marks", ())}
        result = replace(result, nodes=nodes, tables=own, marks=marks, decisions=origin.decisions)
        parts.append(Clustered(run, origin, result))
    return _batch(summary, parts)


def _save(
    folder: Place,
    step: str,
    batch: Batch[Any],
    rows: Sequence[tuple[Keys, Nodes, dict[str, Any]]],
    **tables: dict[str, Any],
) -> None:
    """`rows` has each partition's nodes, and how many rows it has in the other tables."""
    files = {name: f"{step}-{batch.run.run_id}-{name}.parquet" for name in tables}
    for name, columns in tables.items():
        with (folder / files[name]).open("wb") as file:
            pq.write_table(pa.table(columns), file, compression="zstd")
    parts = [
        {
            "run": json_of(part.run),
            "origin": _origin_json(part.origin),
            "rows": {"nodes": len(keys)} | counts,
            "integer_keys": keys.dtype.kind == "i",
            "columns": list(nodes.columns or ()),
        }
        for part, (keys, nodes, counts) in zip(batch.parts, rows, strict=True)
    ]
    failures = [(json_of(run), error) for run, error in batch.failures]
    summary = {"run": json_of(batch.run), "parts": parts, "failures": failures, "tables": files}
    summary["skipped"] = list(map(json_of, batch.skipped))
    summary["unchanged"] = [
        {"run": json_of(each.run), "origin": _origin_json(each.origin)} for each in batch.unchanged
    ]
    with (folder / f"{step}.json").open("wb") as file:
        file.write(json.dumps({"format": FORMAT_VERSION, **summary}).encode())


def _load(folder: Place, step: str) -> tuple[dict[str, Any], dict[str, pa.Table]]:
    try:
        with (folder / f"{step}.json").open("rb") as file:
            summary = json.loads(file.read())
        if summary["format"] > FORMAT_VERSION:
            raise ValueError("a later release of microclust wrote it")
        tables = {}
        for name, file_name in summary["tables"].items():
            with (folder / file_name).open("rb") as file:
                tables[name] = pq.read_table(pa.BufferReader(file.read()))
    except (FileNotFoundError, ValueError) as error:
        raise StaleError(
            f"Cannot read the {step} in {folder}: {error}. Run the job again from the start."
        ) from error
    return _from_format_1(summary, tables) if summary["format"] == 1 else summary, tables


def _from_format_1(summary: dict[str, Any], tables: dict[str, pa.Table]) -> dict[str, Any]:
    """It knew no partitions, and so has one."""
    run = summary["run"] | {"format_version": FORMAT_VERSION}
    part = {
        "run": run,
        "origin": summary["origin"],
        "rows": {name: table.num_rows for name, table in tables.items()},
        "integer_keys": pa.types.is_integer(tables["nodes"]["key"].type),
    }
    return {"run": run, "parts": [part], "failures": []}


def _batch(summary: dict[str, Any], parts: list[Any]) -> Batch[Any]:
    failures = [Failure(run_from_json(run), error) for run, error in summary["failures"]]
    skipped = list(map(run_from_json, summary.get("skipped", ())))
    unchanged = [Unchanged(*_heading(each)) for each in summary.get("unchanged", ())]
    return Batch(run_from_json(summary["run"]), parts, failures, skipped, unchanged=unchanged)


def _origin_json(origin: Origin) -> dict[str, Any]:
    values = vars(origin) | {"previous": origin.previous and json_of(origin.previous)}
    values["stamp"] = values.pop("inputs")
    return values


def _heading(part: dict[str, Any]) -> tuple[Run, Origin]:
    origin = part["origin"]
    previous = run_from_json(origin["previous"]) if origin["previous"] else None
    restored = origin | {"previous": previous, "bookmarks": tuple(origin["bookmarks"])}
    restored["decisions"] = decisions_from(origin.get("decisions", ()))
    return run_from_json(part["run"]), Origin(inputs=restored.pop("stamp", None), **restored)


def _spans(summary: dict[str, Any], table: str) -> Iterator[tuple[int, int]]:
    """Where each partition's rows start and stop."""
    return pairwise(accumulate((part["rows"][table] for part in summary["parts"]), initial=0))


def _nodes(parts: Sequence[_Vertices]) -> dict[str, Any]:
    keys, nodes, links, sides = ([part[at] for part in parts] for at in range(4))
    columns: dict[str, Any] = {}
    if flags := [each for each in sides if each is not None]:
        columns["is_item"] = np.concatenate(flags)
    if known := [each for each in nodes if each.fingerprints is not None]:
        columns["handles"] = pa.array(np.concatenate([e.handles for e in known]), pa.large_string())
        columns["marks"] = np.concatenate([each.fingerprints for each in known])
    if any(each.columns for each in nodes):
        # A partition's first row has all its columns, since one call of the encoder is far faster.
        texts = (
            [as_json(list((each.columns or {}).values())), *[None] * (len(own) - 1)][: len(own)]
            for each, own in zip(nodes, keys, strict=True)
        )
        columns["columns"] = pa.array(chain.from_iterable(texts), pa.large_string())
    # One partition may have text keys and the next integers, so all are kept as text.
    written = [pa.array(each).cast(pa.large_string()) for each in keys]
    return columns | {
        "key": pa.chunked_array(written, pa.large_string()),
        "display": pa.array([text for each in nodes for text in each.displays], pa.large_string()),
        "links": lists_column(links),
    }


def _cells(table: pa.Table, count: int) -> list[Any]:
    """A list for each of a partition's `count` columns."""
    if "columns" in table.column_names and len(table):
        return from_json(table["columns"][0].as_py())
    # Version 0.2.0 wrote a text for each node.
    rows: Any = list(map(from_json, table["cells"].to_pylist())) if len(table) else []
    return [[row[at] for row in rows] for at in range(count)]


def _from_nodes(
    summary: dict[str, Any], table: pa.Table
) -> Iterator[tuple[Any, pa.Table, _Vertices]]:
    """Each partition's summary, its rows of the table, and what `_nodes` was given for it."""
    displays, links = table["display"].to_pylist(), rows_in(table["links"])
    for part, (start, stop) in zip(summary["parts"], _spans(summary, "nodes"), strict=True):
        own, names = table[start:stop], part.get("columns")
        keys = own["key"].cast(pa.int64() if part["integer_keys"] else pa.large_string()).to_numpy()
        columns = dict(zip(names, _cells(own, len(names)), strict=True)) if names else {}
        handles, fingerprints = values_in(own, "handles"), values_in(own, "marks")
        nodes = Nodes(displays[start:stop], columns or None, handles, fingerprints)
        yield part, own, (keys, nodes, links.run(start, stop), values_in(own, "is_item"))
