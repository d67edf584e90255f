"""Write results as CSV, JSON lines, Parquet, xlsx or GraphML."""

import csv
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from microclust_core.files.atomic import write_atomically
from microclust_core.files.results import Results, Sheet
from microclust_core.model.clustering import membership_arrays
from microclust_core.model.errors import InputError

_SHEETS = {
    "clusters": Results.clusters,
    "memberships": Results.memberships,
    "polished_edges": Results.polished_edges,
}
# A sign or @ before one plain word calls nothing, so -5 and @handle stay as typed.
_FORMULA = re.compile(r"\s*=|\s*[-+@].*[^\w.]", re.DOTALL)
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_EXCEL_ROWS = 1_048_576
_ROWS_AT_ONCE = 100_000
_GRAPHML_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="clusters" for="node" attr.name="clusters" attr.type="string"/>
  <key id="observed" for="edge" attr.name="observed" attr.type="boolean"/>
  <graph edgedefault="undirected">
"""


def result_paths(folder: Path, format: str) -> list[Path]:
    """The files that `write_results` makes."""
    stems = ["clusters"] if format in ("xlsx", "graphml") else list(_SHEETS)
    return [*(folder / f"{stem}.{format}" for stem in stems), folder / "summary.json"]


def write_results(results: Results, folder: Path, format: str) -> list[Path]:
    def write(path: Path, draft: Path) -> None:
        match path.stem, format:
            case "summary", _:
                _write_lines(draft, [json.dumps(results.summary(), indent=2), "\n"])
            case "clusters", "xlsx":
                _write_workbook(draft, results)
            case "clusters", "graphml":
                _write_lines(draft, _graphml_lines(results))
            case "clusters", "jsonl":
                _write_lines(draft, json_lines(results.documents()))
            case stem, _:
                _SHEET_WRITERS[format](draft, _SHEETS[stem](results))

    paths = result_paths(folder, format)
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically({path: partial(write, path) for path in paths})
    return paths


def json_lines(documents: Iterable[dict[str, Any]]) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    return (encode(document) + "\n" for document in documents)


def csv_lines(sheet: Sheet) -> Iterator[str]:
    """A cell that a spreadsheet would run as a formula gets an apostrophe in front."""
    # `writerow` returns what `write` does. Told of both line ends, it quotes cells with either.
    writer = csv.writer(SimpleNamespace(write=str), lineterminator="\r\n")
    for row in chain([tuple(sheet.columns)], sheet.rows):
        yield writer.writerow(map(_csv_cell, row))[:-2] + "\n"


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return str(value).lower() if isinstance(value, bool) else value


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(lines)


def _write_csv(path: Path, sheet: Sheet) -> None:
    _write_lines(path, csv_lines(sheet))


def _write_json_lines(path: Path, sheet: Sheet) -> None:
    _write_lines(path, json_lines(dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows))


def _write_parquet(path: Path, sheet: Sheet) -> None:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    types = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
    schema = pa.schema({name: types[kind] for name, kind in sheet.columns.items()})
    with path.open("wb") as stream, ParquetWriter(stream, schema) as writer:
        while rows := list(islice(sheet.rows, _ROWS_AT_ONCE)):
            writer.write_table(pa.table(list(zip(*rows, strict=True)), schema=schema))


_SHEET_WRITERS: dict[str, Callable[[Path, Sheet], None]] = {
    "csv": _write_csv,
    "jsonl": _write_json_lines,
    "parquet": _write_parquet,
}


def _write_workbook(path: Path, results: Results) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(page, value)
        text.data_type = "s"  # Or one that starts with = is stored as a formula.
        return text

    members, _ = membership_arrays(results.clustering)
    if max(len(members.items), results.clustering.polished.edge_count) >= _EXCEL_ROWS:
        raise InputError(
            f"The results have more than a sheet's {_EXCEL_ROWS:,} rows. Use --format csv."
        )
    _check_xml_can_hold(results)
    book = Workbook(write_only=True)
    for title, make_sheet in _SHEETS.items():
        page, sheet = book.create_sheet(title), make_sheet(results)
        for row in chain([tuple(sheet.columns)], sheet.rows):
            page.append([cell(value) for value in row])
    book.save(path)


def _graphml_lines(results: Results) -> Iterator[str]:
    """The polished graph. A node lists its clusters' ids, with spaces between them."""
    from xml.sax.saxutils import escape, quoteattr

    _check_xml_can_hold(results)
    clusters = defaultdict(list)
    for cluster, member, *_ in results.memberships().rows:
        clusters[member].append(cluster)
    yield _GRAPHML_OPENING
    for key in results.clustering.polished.keys.tolist():
        label, ids = escape(results.labels.get(key, str(key))), " ".join(clusters.get(key, ()))
        data = f'<data key="label">{label}</data><data key="clusters">{ids}</data>'
        yield f"    <node id={quoteattr(str(key))}>{data}</node>\n"
    for source, target, observed in results.polished_edges().rows:
        ends = f"source={quoteattr(str(source))} target={quoteattr(str(target))}"
        yield f'    <edge {ends}><data key="observed">{str(observed).lower()}</data></edge>\n'
    yield "  </graph>\n</graphml>\n"


def _check_xml_can_hold(results: Results) -> None:
    for text in chain(map(str, results.clustering.source.keys), results.labels.values()):
        if _NOT_IN_XML.search(text):
            raise InputError(
                f"{text[:60]!r} has a control character, which xlsx and GraphML cannot hold. "
                "Remove it, or use --format csv, jsonl or parquet."
            )
