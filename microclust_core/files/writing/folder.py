"""Write a folder of results, in one of the formats."""

import json
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path

from microclust_core.files.writing.atomic import write_atomically
from microclust_core.files.writing.networks import write_network
from microclust_core.files.writing.parquet import write_parquet
from microclust_core.files.writing.results import DESCRIBING, SHEETS, Results, Sheet
from microclust_core.files.writing.text import json_lines, write_csv, write_json_lines, write_lines
from microclust_core.files.writing.workbook import write_workbook
from microclust_core.model.clustering import Clustering, is_in_shards

_Writer = Callable[[Path, Results], None]

_PLACING = ("placements", "groups")
"""The sheets that need all edges in one process."""


def _each_sheet(write: Callable[[Path, Sheet], None]) -> dict[str, _Writer]:
    def write_sheet(stem: str, path: Path, results: Results) -> None:
        write(path, SHEETS[stem](results))

    return {stem: partial(write_sheet, stem) for stem in SHEETS}


def _write_documents(path: Path, results: Results) -> None:
    write_lines(path, json_lines(results.documents()))


def _write_summary(path: Path, results: Results) -> None:
    write_lines(path, [json.dumps(results.summary(), indent=2), "\n"])


_FORMATS: dict[str, dict[str, _Writer]] = {
    "csv": _each_sheet(write_csv),
    "jsonl": _each_sheet(write_json_lines) | {"clusters": _write_documents},
    "parquet": _each_sheet(write_parquet),
    "xlsx": {"clusters": write_workbook},
    "graphml": {"clusters": partial(write_network, "graphml")},
    "gexf": {"clusters": partial(write_network, "gexf")},
}
"""The files of each format, by stem."""


def _writers(
    folder: Path, format: str, described: bool, placed: bool = True
) -> dict[Path, _Writer]:
    own = {
        folder / f"{stem}.{format}": write
        for stem, write in _FORMATS[format].items()
        if (described or stem not in DESCRIBING) and (placed or stem not in _PLACING)
    }
    return own | {folder / "summary.json": _write_summary}


def result_paths(folder: Path, format: str, described: bool = False) -> list[Path]:
    """The files that `write_results` makes."""
    return list(_writers(folder, format, described))


def write_results(results: Results, folder: Path, format: str) -> list[Path]:
    writers = _writers(folder, format, results.described, not is_in_shards(results.clustering))

    def write(path: Path, draft: Path) -> None:
        writers[path](draft, results)

    folder.mkdir(parents=True, exist_ok=True)
    write_atomically({path: partial(write, path) for path in writers})
    return list(writers)


def export(clustering: Clustering, folder: str | PathLike[str], format: str) -> None:
    write_results(Results(clustering), Path(folder), format)
