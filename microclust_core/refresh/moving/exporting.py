"""Write all that a job has in Neo4j to a folder."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from microclust_core.analysis import answers
from microclust_core.analysis.stored_places import with_stored_places
from microclust_core.data.results.cluster import name_of
from microclust_core.data.results.decisions import title_decision
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.run import Run
from microclust_core.files.writing.parquet import write_parquet
from microclust_core.files.writing.sheets import Sheet, summary
from microclust_core.files.writing.text import write_csv, write_lines
from microclust_core.files.writing.workbook import write_sheets
from microclust_core.refresh.moving.archive import Archive, write_archive
from microclust_core.store.decisions import read_decisions
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving.history import read_whole_history
from microclust_core.store.serving.numbering import sorted_result
from microclust_core.store.serving.published import read_parts

_Row = Mapping[str, Any]
_COLUMNS: dict[str, dict[str, type]] = {
    "memberships": {
        **dict.fromkeys(("member", "display", "cluster", "title", "role"), str),
        **{"best": bool, "loose": bool, "ties": int, "strength": float, "via": str},
        **{"confidence": float, "decision": str},
    },
    "clusters": {
        **dict.fromkeys(("id", "name", "title"), str),
        **{"size": int, "density": float, "profile": str, "part_of": str},
        **{"decisions": str, "drift": float},
    },
    "decisions": dict.fromkeys(
        ("id", "kind", "key", "cluster", "title", "by", "reason", "at"), str
    ),
    "history": dict.fromkeys(("run", "at", "cluster", "title", "change", "member", "move"), str),
    "runs": {"run": str, "at": str, "threshold": float, "source_edges": int, "clusters": int},
}
_COLUMNS["groups"] = {"level": int} | _COLUMNS["clusters"]


def export(store: JobStore, folder: Path, format: str) -> list[Path]:
    """`format` is csv, parquet or xlsx. Nothing is written to the database."""
    current, found = read_parts(store)
    parts = [(current.current[at], sorted_result(each)) for at, each in found.items()]
    scope, decisions = store.scope.partitions, read_decisions(store.read).decisions
    decisions = [e for e in decisions if scope is None or e.partition in (None, *scope)]
    history = read_whole_history(store, current.generation)
    archive = Archive(json.loads(store.definition), current.generation, parts, decisions, *history)
    placed = [(run, with_stored_places(result)) for run, result in parts]
    rows = {
        "memberships": _of_each(placed, _memberships),
        "clusters": _of_each(placed, lambda result: _clusters(result, [CLUSTER])),
        "groups": _of_each(placed, lambda result: _clusters(result, result.levels[1:])),
        "decisions": ({**e._asdict(), "key": key} for e in decisions for key in e.keys or [None]),
        "history": _history(archive),
        "runs": map(_run, archive.runs),
    }
    first = {"partition": str} if store.job.source.partition_by else {}
    sheets = {name: _sheet(first | _COLUMNS[name], own) for name, own in rows.items()}
    write = write_csv if format == "csv" else write_parquet
    tables: dict[str, Callable[[Path], object]] = {
        f"{name}.{format}": partial(write, sheet=sheet) for name, sheet in sheets.items()
    }
    if format == "xlsx":
        tables = {"clusters.xlsx": partial(write_sheets, sheets=sheets.items())}
    tables["summary.json"] = partial(write_lines, lines=[_summary([e for _, e in parts]), "\n"])
    return write_archive(archive, folder, tables)


def _sheet(columns: dict[str, type], rows: Iterable[_Row]) -> Sheet:
    """Every key is text, so that no spreadsheet rounds it."""

    def cells(row: _Row) -> tuple[Any, ...]:
        return tuple(None if row.get(k) is None else kind(row[k]) for k, kind in columns.items())

    return Sheet(columns, map(cells, rows))


def _of_each(
    parts: list[tuple[Run, Result]], rows_of: Callable[[Result], Iterable[_Row]]
) -> Iterator[_Row]:
    return ({**row, "partition": run.partition} for run, own in parts for row in rows_of(own))


def _memberships(result: Result) -> Iterator[_Row]:
    titles = {row["id"]: row["title"] for row in _clusters(result, [CLUSTER, 0])}
    tables = [answers.placements(result)]
    if "side" in (both := answers.memberships(result)):
        tables.append(both.take(both["side"] != "member"))
        tables[-1]["role"] = tables[-1]["side"]
    for table in tables:
        if "confidence" in table:
            table["confidence"] = np.where(
                table["confidence"] > 0, table["confidence"], np.array(None)
            )
        columns = answers.keyed(table, result.keys)
        for cells in zip(*(column.tolist() for column in columns.values()), strict=True):
            row = dict(zip(columns, cells, strict=True))
            yield row | {
                "display": result.displays.get(row["member"]),
                "title": titles[row["cluster"]],
            }


def _clusters(result: Result, levels: Iterable[int]) -> Iterator[_Row]:
    ids, parents = np.append(result.ids, [None]), result.clusters["parent"]
    for level in levels:
        for row, each in zip(result.span(level), result.each(level), strict=True):
            name, mark = name_of(each, result.displays), result.marks.get(row)
            profile = result.profiles[row] if row < len(result.profiles) else None
            given = filter(None, [title_decision(profile)] if profile else ())
            yield {
                **{"level": level, "id": each.id, "name": name, "size": each.size},
                "title": profile.title if profile else name,
                "density": each.density,
                "profile": "; ".join(map(str, each.profile)) or None,
                "part_of": ids[parents[row]],
                "decisions": "; ".join(chain(mark.decisions if mark else (), given)) or None,
                "drift": mark and mark.drift,
            }


def _history(archive: Archive) -> Iterator[_Row]:
    """A row for each member that joined or left."""
    times = {run["runId"]: _run(run)["at"] for run in archive.runs}
    for each in archive.changes:
        row = {"run": each["runId"], "at": times.get(each["runId"]), "cluster": each["clusterId"]}
        row |= {"title": each.get("title", each.get("name")), "change": each["kind"]}
        row["partition"] = each.get("partition")
        for move in ("joined", "left"):
            yield from (row | {"member": key, "move": move} for key in each.get(move, ()))


def _run(run: _Row) -> _Row:
    at = run["asOf" if run.get("dated") else "switchedAt"]
    return {**run, "run": run["runId"], "at": at, "source_edges": run["sourceEdges"]}


def _summary(results: list[Result]) -> str:
    """With the sums of the partitions, and the settings of the first."""
    first, *others = map(summary, results)
    for name in (name for name, value in first.items() if type(value) is int and name != "rounds"):
        first[name] += sum(each[name] for each in others)
    return json.dumps(first, indent=2)
