"""Write a folder of results, in one of the formats."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from microclust_core.data.results.result import Result
from microclust_core.files.writing.atomic import write_atomically
from microclust_core.files.writing.networks import write_network
from microclust_core.files.writing.parquet import write_parquet
from microclust_core.files.writing.sheets import SHEETS, Sheet, documents, sheets_of, summary
from microclust_core.files.writing.text import json_lines, write_csv, write_json_lines, write_lines
from microclust_core.files.writing.workbook import write_workbook

_Writer = Callable[[Path, Result], None]


def _each_sheet(write: Callable[[Path, Sheet], None]) -> dict[str, _Writer]:
    def write_sheet(stem: str, path: Path, result: Result) -> None:
        write(path, SHEETS[stem](result))

    return {stem: partial(write_sheet, stem) for stem in SHEETS}


def _write_documents(path: Path, result: Result) -> None:
    write_lines(path, json_lines(documents(result)))


def _write_summary(path: Path, result: Result) -> None:
    write_lines(path, [json.dumps(summary(result), indent=2), "\n"])


_FORMATS: dict[str, dict[str, _Writer]] = {
    "csv": _each_sheet(write_csv),
    "jsonl": _each_sheet(write_json_lines) | {"clusters": _write_documents},
    "parquet": _each_sheet(write_parquet),
    "xlsx": {"clusters": write_workbook},
    "graphml": {"clusters": partial(write_network, "graphml")},
    "gexf": {"clusters": partial(write_network, "gexf")},
}
"""The files of each format, by stem."""


def _writers(folder: Path, format: str, sheets: list[str]) -> dict[Path, _Writer]:
    own = {
        folder / f"{stem}.{format}": write
        for stem, write in _FORMATS[format].items()
        if stem in sheets
    }
    return own | {folder / "summary.json": _write_summary}


def result_paths(folder: Path, format: str, sheets: list[str]) -> list[Path]:
    """The files that `write_results` makes."""
    return list(_writers(folder, format, sheets))


def write_results(result: Result, folder: Path, format: str) -> list[Path]:
    writers = _writers(folder, format, sheets_of(result))

    def write(path: Path, draft: Path) -> None:
        writers[path](draft, result)

    folder.mkdir(parents=True, exist_ok=True)
    write_atomically({path: partial(write, path) for path in writers})
    return list(writers)
