"""Pass a run from step to step through a folder: Parquet tables and a small JSON file.

The JSON file is written last and names the tables, which are new for each run. So a step that is
repeated or cut off never leaves a reader with half of one run and half of another.
The partitions of a batch follow each other in the tables.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import IO, Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from microclust_core.model.arrays import Rows, starts_of
from microclust_core.model.batch import Batch, Failure
from microclust_core.model.cells import as_json, from_json
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Extract, Origin, Result
from microclust_core.model.run import FORMAT_VERSION, Run, json_of, run_from_json
from microclust_core.refresh.columns import (
    beside_column,
    hierarchies_in,
    hierarchy_tables,
    lists_column,
    matrix_column,
    matrix_in,
    membership_columns,
    memberships_in,
    rows_in,
    values_in,
)

_POLISHED = ("smaller", "larger", "observed")


class Place(Protocol):
    """As much of a path as is needed. `pathlib.Path` and Airflow's `ObjectStoragePath` fit."""

    def __truediv__(self, name: str, /) -> "Place": ...
    def open(self, mode: str, /) -> IO[Any]: ...


def save_extract(batch: Batch[Extract], folder: Place) -> None:
    """Write into a folder that exists."""
    parts = batch.parts
    links = [part.links for part in parts]
    nodes = _nodes(parts, links) | beside_column("weights", links, [p.weights for p in parts])
    nodes |= matrix_column("vectors", [part.vectors for part in parts])
    if any(part.earlier is not None for part in parts):
        none = [np.empty((len(part.keys), 0), np.int64) for part in parts]
        levels = [n if p.earlier is None else p.earlier for p, n in zip(parts, none, strict=True)]
        nodes |= matrix_column("earlier", levels)
    _save(folder, "extract", batch, [{"nodes": len(part.keys)} for part in parts], nodes=nodes)


def load_extract(folder: Place) -> Batch[Extract]:
    summary, tables = _load(folder, "extract")
    table, parts = tables["nodes"], []
    pieces = summary["parts"], _from_nodes(summary, table), _spans(summary, "nodes")
    for part, (keys, displays, links), (start, stop) in zip(*pieces, strict=True):
        own, (run, origin) = table[start:stop], _heading(part)
        extras = {"weights": values_in(own, "weights")} | _described(part, own)
        extras |= {name: matrix_in(own, name) for name in ("vectors", "earlier")}
        nodes: dict[str, Any] = {"keys": keys, "displays": displays, "links": links} | extras
        parts.append(Extract(run=run, origin=origin, **nodes))
    return _batch(summary, parts)


def save_result(batch: Batch[Result], folder: Place) -> None:
    """Write into a folder that exists. It may be that of the extract."""
    parts = batch.parts
    hierarchies = [part.hierarchy for part in parts if part.hierarchy]
    sizes = [
        {
            "nodes": len(part.keys),
            "clusters": part.memberships.rows.row_count,
            "polished": len(part.observed),
            "groups": part.hierarchy and [level.rows.row_count for level in part.hierarchy.groups],
        }
        for part in parts
    ]
    _save(
        folder,
        "result",
        batch,
        sizes,
        **(hierarchy_tables(hierarchies) if hierarchies else {}),
        nodes=_nodes(parts, [part.neighbours for part in parts]),
        clusters=membership_columns([part.memberships for part in parts]),
        polished={
            name: np.concatenate([getattr(p, name) for p in parts] or [[]]) for name in _POLISHED
        },
    )


def load_result(folder: Place) -> Batch[Result]:
    summary, tables = _load(folder, "result")
    memberships = memberships_in(tables["clusters"])
    polished = [column.to_numpy() for column in tables["polished"].columns]
    pieces = (
        _from_nodes(summary, tables["nodes"]),
        *(_spans(summary, t) for t in ("nodes", "clusters", "polished")),
    )
    parts = []
    for part, nodes, rows, span, edges in zip(summary["parts"], *pieces, strict=True):
        arrays = chain[Any](nodes, [memberships.run(*span)], (c[slice(*edges)] for c in polished))
        extras = _described(part, tables["nodes"][slice(*rows)])
        parts.append(Result(*_heading(part), *arrays, **extras))
    if "places" in tables:
        hierarchies = hierarchies_in(tables, [part["rows"] for part in summary["parts"]])
        parts = [replace(p, hierarchy=h) for p, h in zip(parts, hierarchies, strict=True)]
    return _batch(summary, parts)


def _save(
    folder: Place,
    step: str,
    batch: Batch[Any],
    rows: list[dict[str, Any]],
    **tables: dict[str, Any],
) -> None:
    files = {name: f"{step}-{batch.run.run_id}-{name}.parquet" for name in tables}
    for name, columns in tables.items():
        with (folder / files[name]).open("wb") as file:
            pq.write_table(pa.table(columns), file, compression="zstd")
    parts = [
        {
            "run": json_of(part.run),
            "origin": vars(part.origin)
            | {"previous": (last := part.origin.previous) and json_of(last)},
            "rows": counts,
            "integer_keys": part.keys.dtype.kind == "i",
            "columns": list(part.columns or ()),
        }
        for part, counts in zip(batch.parts, rows, strict=True)
    ]
    failures = [(json_of(run), error) for run, error in batch.failures]
    summary = {"run": json_of(batch.run), "parts": parts, "failures": failures, "tables": files}
    summary["skipped"] = list(map(json_of, batch.skipped))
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
    return Batch(run_from_json(summary["run"]), parts, failures, skipped)


def _heading(part: dict[str, Any]) -> tuple[Run, Origin]:
    origin = part["origin"]
    previous = run_from_json(origin["previous"]) if origin["previous"] else None
    restored = origin | {"previous": previous, "bookmarks": tuple(origin["bookmarks"])}
    return run_from_json(part["run"]), Origin(**restored)


def _spans(summary: dict[str, Any], table: str) -> Iterator[tuple[int, int]]:
    """Where each partition's rows start and stop."""
    return pairwise(
        starts_of(np.array([part["rows"][table] for part in summary["parts"]])).tolist()
    )


def _nodes(parts: Sequence[Extract | Result], links: list[Rows]) -> dict[str, Any]:
    # One partition may have text keys and the next integers, so all are kept as text.
    keys = [pa.array(part.keys).cast(pa.large_string()) for part in parts]
    displays = list(chain.from_iterable(part.displays for part in parts))
    extras: dict[str, Any] = {}
    if flags := [part.is_item for part in parts if part.is_item is not None]:
        extras["is_item"] = np.concatenate(flags)
    if marks := [part.marks for part in parts if part.marks is not None]:
        handles = np.concatenate([part.handles for part in parts if part.handles is not None])
        extras |= {"handles": pa.array(handles, pa.large_string()), "marks": np.concatenate(marks)}
    if any(part.columns for part in parts):
        rows = chain.from_iterable(zip(*(p.columns or {}).values(), strict=True) for p in parts)
        extras["cells"] = pa.array(map(as_json, rows), pa.large_string())
    return extras | {
        "key": pa.chunked_array(keys, pa.large_string()),
        "display": pa.array(displays, pa.large_string()),
        "links": lists_column(links),
    }


def _described(part: dict[str, Any], nodes: pa.Table) -> dict[str, Any]:
    """A partition's sides, handles and marks, and the columns that describe its nodes."""
    names = part.get("columns")
    rows = list(map(from_json, nodes["cells"].to_pylist())) if names else []
    columns = {name: [row[at] for row in rows] for at, name in enumerate(names or ())}
    return {name: values_in(nodes, name) for name in ("is_item", "handles", "marks")} | {
        "columns": columns or None
    }


def _from_nodes(summary: dict[str, Any], table: pa.Table) -> Iterator[tuple[Any, ...]]:
    """Each partition's keys, displays and links."""
    displays, links = table["display"].to_pylist(), rows_in(table["links"])
    for part, (start, stop) in zip(summary["parts"], _spans(summary, "nodes"), strict=True):
        keys = table["key"][start:stop].cast(
            pa.int64() if part["integer_keys"] else pa.large_string()
        )
        yield keys.to_numpy(), displays[start:stop], links.run(start, stop)
