"""Pass a run from step to step through a folder: Parquet tables and a small JSON file.

The JSON file is written last and names the tables, which are new for each run. So a step that is
repeated or cut off never leaves a reader with half of one run and half of another.
"""

import json
from dataclasses import asdict
from typing import IO, Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from microclust_core.model.arrays import Keys, Rows, starts_of
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Extract, Origin, Result
from microclust_core.model.run import FORMAT_VERSION, Run, run_from_json


class Place(Protocol):
    """As much of a path as is needed. `pathlib.Path` and Airflow's `ObjectStoragePath` fit."""

    def __truediv__(self, name: str, /) -> "Place": ...
    def open(self, mode: str, /) -> IO[Any]: ...


def save_extract(extract: Extract, folder: Place) -> None:
    """Write into a folder that exists."""
    _save(folder, "extract", extract, nodes=_nodes(extract, extract.links))


def load_extract(folder: Place) -> Extract:
    run, origin, tables = _load(folder, "extract")
    return Extract(run, origin, *_from_nodes(tables["nodes"]))


def save_result(result: Result, folder: Place) -> None:
    """Write into a folder that exists. It may be that of the extract."""
    ties = Rows(result.members.starts, result.ties)
    _save(
        folder,
        "result",
        result,
        nodes=_nodes(result, result.neighbours),
        clusters={"members": _lists(result.members), "ties": _lists(ties)},
        polished={name: getattr(result, name) for name in ("smaller", "larger", "observed")},
    )


def load_result(folder: Place) -> Result:
    run, origin, tables = _load(folder, "result")
    members, ties = map(_rows, tables["clusters"].columns)
    polished = (column.to_numpy() for column in tables["polished"].columns)
    return Result(run, origin, *_from_nodes(tables["nodes"]), members, ties.items, *polished)


def _save(folder: Place, step: str, content: Extract | Result, **tables: dict[str, Any]) -> None:
    files = {name: f"{step}-{content.run.run_id}-{name}.parquet" for name in tables}
    for name, columns in tables.items():
        with (folder / files[name]).open("wb") as file:
            pq.write_table(pa.table(columns), file, compression="zstd")
    summary = {"run": asdict(content.run), "origin": asdict(content.origin), "tables": files}
    with (folder / f"{step}.json").open("wb") as file:
        file.write(json.dumps({"format": FORMAT_VERSION, **summary}).encode())


def _load(folder: Place, step: str) -> tuple[Run, Origin, dict[str, pa.Table]]:
    try:
        with (folder / f"{step}.json").open("rb") as file:
            summary = json.loads(file.read())
        if summary["format"] != FORMAT_VERSION:
            raise ValueError("another release of microclust wrote it")
        tables = {}
        for name, file_name in summary["tables"].items():
            with (folder / file_name).open("rb") as file:
                tables[name] = pq.read_table(pa.BufferReader(file.read()))
    except (FileNotFoundError, ValueError) as error:
        raise StaleError(
            f"Cannot read the {step} in {folder}: {error}. Run the job again from the start."
        ) from error
    origin = summary["origin"]
    previous = run_from_json(origin["previous"]) if origin["previous"] else None
    restored = Origin(origin["source"], previous, tuple(origin["bookmarks"]))
    return run_from_json(summary["run"]), restored, tables


def _nodes(content: Extract | Result, links: Rows) -> dict[str, Any]:
    displays = pa.array(content.displays, pa.large_string())
    return {"key": pa.array(content.keys), "display": displays, "links": _lists(links)}


def _from_nodes(table: pa.Table) -> tuple[Keys, list[str | None], Rows]:
    return table["key"].to_numpy(), table["display"].to_pylist(), _rows(table["links"])


def _lists(rows: Rows) -> pa.Array:
    return pa.LargeListArray.from_arrays(rows.starts, rows.items)


def _rows(column: pa.ChunkedArray) -> Rows:
    lists = column.combine_chunks()
    # A copy, since the engine's kernels are compiled for arrays that can be written to.
    items = np.array(lists.flatten(), np.uint32)
    return Rows(starts_of(np.asarray(lists.value_lengths())), items)
