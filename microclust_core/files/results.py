"""Read a folder that `cluster --out` or `export` has written."""

import csv
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.listed import result_of_lists
from microclust_core.data.results.method import Candidate, Method
from microclust_core.data.results.result import Result
from microclust_core.data.settings import Settings
from microclust_core.files.writing.text import as_typed
from microclust_core.job.identity import joined

_FORMATS = ("csv", "parquet", "jsonl", "xlsx")
_REMEDY = "Write it again with `microclust cluster --out` or `microclust export`."


def read_results(folder: Path, graph: GraphData | None = None) -> tuple[Result, int]:
    """The result, and how many vertices its graph had."""
    files = [path for each in _FORMATS if (path := folder / f"clusters.{each}").is_file()]
    if not files or not (folder / "summary.json").is_file():
        raise InputError(
            f"{folder} is no folder of results: it needs summary.json, and tables as "
            f"{', '.join(_FORMATS)}. {_REMEDY}"
        )
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8-sig"))
        clusters, labels = _lists(max(files, key=lambda path: path.stat().st_mtime))
        used = {e.name: summary["settings"][e.name] for e in fields(Settings) if e.compare}
        settings = Settings(**used, method=summary["settings"].get("method"))
        tried = (Candidate(0, 0),) * summary.get("threshold_chosen", True)
        method, vertices = Method(settings, summary["status"], (), tried), int(summary["vertices"])
    except Exception as error:  # Each reader has errors of its own.
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"Cannot read the results in {folder}: {fault}. {_REMEDY}") from None
    return result_of_lists(clusters, labels, method, graph), vertices


def _lists(path: Path) -> tuple[list[StoredCluster], dict[str, str] | None]:
    members, labels = defaultdict(list), {}
    for row in _rows(path, "placements") or _rows(path, "memberships"):
        key = (
            joined([row["partition"], row["member"]]) if "partition" in row else str(row["member"])
        )
        if row.get("role", row.get("side", "member")) == "member":
            members[row["cluster"]].append(key)
        if str(row.get("best")).lower() == "true":
            labels[key] = row["cluster"]
    names = {row["id"]: row.get("title") or row["name"] for row in _rows(path, "clusters")}
    if odd := names.keys() ^ members.keys():
        raise ValueError(f"its tables disagree about the cluster {min(odd)}")
    clusters = [StoredCluster(e, names[e], len(members[e]), 0.0, tuple(members[e])) for e in names]
    return clusters, labels or None


def _rows(clusters: Path, name: str) -> list[dict[str, Any]]:
    """Of the table of that name, beside the file of the `clusters`."""
    if clusters.suffix == ".xlsx":
        return list(_sheet_rows(clusters, name))
    if not (path := clusters.with_stem(name)).exists():
        return []
    if path.suffix == ".parquet":
        from pyarrow.parquet import read_table

        return list(read_table(path).to_pylist())
    with path.open(encoding="utf-8-sig", newline="") as file:
        if path.suffix == ".jsonl":
            return [json.loads(line) for line in file if line.strip()]
        csv.field_size_limit(2**31 - 1)
        return [{k: as_typed(text) for k, text in row.items()} for row in csv.DictReader(file)]


def _sheet_rows(path: Path, name: str) -> Iterator[dict[str, Any]]:
    from openpyxl import load_workbook

    book = load_workbook(path, read_only=True)
    try:
        rows = book[name].values if name in book.sheetnames else iter([()])
        header = next(rows)
        yield from (dict.fromkeys(header) | dict(zip(header, row, strict=False)) for row in rows)
    finally:
        book.close()
