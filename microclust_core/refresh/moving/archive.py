"""The folder that `export` writes. Its tables are for people, and `restore.json.gz` is exact.

`export.json` has the version of the format, and the SHA-256 of every other file.
"""

import gzip
import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Rows, no_rows
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.release import release
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.decisions import Decision, decisions_from, mark_in
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.places import Places
from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import Run, json_of, method_in, run_from_json
from microclust_core.data.tables import Table, objects
from microclust_core.files.writing.atomic import write_atomically

EXPORT_VERSION = 1
MANIFEST, _DATA = "export.json", "restore.json.gz"


class Archive(NamedTuple):
    definition: dict[str, Any]
    """The job's source and output."""
    generation: int
    parts: list[tuple[Run, Result]]
    """Each partition's current run, and its result as it is stored."""
    decisions: list[Decision]
    runs: list[dict[str, Any]]
    changes: list[dict[str, Any]]
    """Like the `runs`, the properties of their nodes. Times are ISO text."""


def write_archive(
    archive: Archive, folder: Path, tables: Mapping[str, Callable[[Path], object]]
) -> list[Path]:
    """With the files that these functions write. No file is replaced until all are whole."""
    content = archive._asdict() | {"parts": [_part_json(*each) for each in archive.parts]}
    data = gzip.compress(json.dumps(content, separators=(",", ":")).encode(), 3, mtime=0)
    sums: dict[str, str] = {}

    def summed(name: str, write: Callable[[Path], object], draft: Path) -> None:
        write(draft)
        sums[name] = _checksum(draft)

    def manifest(draft: Path) -> None:
        head = {"format": EXPORT_VERSION, "job": archive.definition["name"], "release": release()}
        draft.write_text(json.dumps(head | {"files": sums}, indent=2) + "\n")

    files = {**tables, _DATA: lambda draft: draft.write_bytes(data)}
    writers = {folder / name: partial(summed, name, write) for name, write in files.items()}
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically({**writers, folder / MANIFEST: manifest})
    return list(writers)


def read_archive(folder: Path) -> Archive:
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} has no {MANIFEST}. Name the folder that `microclust export` wrote."
        )
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format"] > EXPORT_VERSION:
            raise InputError(f"A later release of microclust wrote {folder}. Upgrade microclust.")
        for name in {_DATA, *manifest["files"]}:
            if Path(name).name != name or not (folder / name).is_file():
                raise ValueError(f"{name} is missing")
            if _checksum(folder / name) != manifest["files"][name]:
                raise ValueError(f"{name} is not as it was written")
        content = json.loads(gzip.decompress((folder / _DATA).read_bytes()))
        content["parts"] = list(map(_part_in, content["parts"]))
        return Archive(**content | {"decisions": list(decisions_from(content["decisions"]))})
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, EOFError, gzip.BadGzipFile) as error:
        fault = error if type(error) is ValueError else f"{MANIFEST} does not describe it"
        raise InputError(
            f"The export in {folder} is damaged: {fault}. Nothing was written. Copy it or export "
            "it again. To correct a result, restore it as it was, and use `microclust curate`."
        ) from None


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _part_json(run: Run, result: Result) -> dict[str, Any]:
    assert result.placements
    (starts, members), *evidence = result.memberships
    memberships = dict(zip(Memberships._fields[1:], evidence, strict=True))
    tables: dict[str, Any] = {
        "nodes": {"key": result.keys, "is_item": result.graph.is_item},
        "memberships": memberships | {"starts": starts, "node": members},
        "clusters": result.clusters,
        "places": result.placements.columns,
    }
    return {
        "run": json_of(run),
        "decisions": result.decisions,
        "stored": [each._asdict() for each in result.stored],
        "tables": {name: _table_json(table) for name, table in tables.items()},
        "outputs": {name: _table_json(table) for name, table in result.tables.items()},
    }


def _table_json(table: Mapping[str, Any]) -> dict[str, Any]:
    columns = ((name, own) for name, own in table.items() if own is not None)
    return {name: [own.dtype.name, own.shape, own.tolist()] for name, own in columns}


def _part_in(part: dict[str, Any]) -> tuple[Run, Result]:
    run, tables = run_from_json(part["run"]), {k: _table_in(v) for k, v in part["tables"].items()}
    (keys, *sides), own = tables["nodes"].values(), tables["memberships"]
    graph = GraphData(keys, no_rows(len(keys)), is_item=next(iter(sides), None))
    memberships = Memberships(Rows(own.pop("starts"), own.pop("node")), **own)
    stored = list(map(_cluster_in, part["stored"]))
    return run, replace(
        Result(graph, method_in(run), memberships, tables["clusters"]),
        placements=Places(**tables["places"]),
        stored=stored,
        tables={name: _table_in(table) for name, table in part["outputs"].items()},
        decisions=decisions_from(part["decisions"]),
        marks={row: each.mark for row, each in enumerate(stored) if each.mark},
    )


def _table_in(columns: Mapping[str, Any]) -> Table:
    def column(kind: str, shape: list[int], values: list[Any]) -> NDArray[Any]:
        return objects(values) if kind == "object" else np.array(values, kind).reshape(shape)

    return Table({name: column(*own) for name, own in columns.items()})


def _cluster_in(fields: dict[str, Any]) -> StoredCluster:
    own: Any = {name: tuple(e) if type(e) is list else e for name, e in fields.items()}
    return StoredCluster(**own | {"mark": mark_in(own["mark"])})
