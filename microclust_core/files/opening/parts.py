"""Several files that hold one table, as Spark and Neo4j's bulk import have them."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from microclust_core.data.column_names import named_ends, usual_ends
from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content, arrow_reader, damaged

_FIRST_LINE = re.compile(rb"[^\r\n]*")
_BETWEEN_CELLS = re.compile(r'["\s]*[,;|\t]["\s]*|\s+')


def files_in(paths: Sequence[str | Path]) -> list[str | Path]:
    """With each folder replaced by its parts. A file of headers goes first."""
    found = [file for each in paths for file in _parts_of(each)]
    return sorted(found, key=lambda file: not _is_header_file(file))


def _parts_of(path: str | Path) -> Sequence[str | Path]:
    if path == "-" or not Path(path).is_dir():
        return [path]
    # Names that start with . or _ are the notes of Spark and others.
    files = sorted(e for e in Path(path).iterdir() if e.is_file() and e.name[0] not in "._")
    if any(each.name.startswith("part") for each in files):
        return [each for each in files if each.name.startswith("part") or _is_header_file(each)]
    if len({each.suffix for each in files}) != 1:
        raise InputError(
            f"The folder {path} holds {'files of several kinds' if files else 'no files'}. Name "
            "the file to read, or the several that are parts of one table."
        )
    return files


def _is_header_file(file: str | Path) -> bool:
    return "header" in Path(file).name.lower()


def joined_parts(parts: Sequence[Content], format: str) -> Content:
    """Text parts must be UTF-8 by now."""
    origin = f"{parts[0].origin} to {parts[-1].origin} ({len(parts):,} files, end to end)"
    if format == "parquet":
        return Content(origin, _joined_parquet(parts))
    if format not in ("csv", "jsonl"):
        raise InputError(
            f"{parts[0].origin} is {format}, and only CSV, JSON lines and Parquet are read in "
            "parts. Name one file."
        )
    pieces, first = [], _first_line(parts[0])
    for part in parts:
        data, line = part.data, _first_line(part)
        if part is not parts[0] and format == "csv" and _is_header(line, first):
            if line != first:
                raise InputError(
                    f"{part.origin} has other columns than {parts[0].origin}, so the two cannot "
                    "be parts of one table. Name only files that have the same columns."
                )
            data = data[len(line) :]
        pieces += [data, b"\n" * (data[-1:] not in b"\r\n")]
    return Content(origin, b"".join(pieces))


def _first_line(part: Content) -> bytes:
    return _FIRST_LINE.match(part.data)[0]  # type: ignore[index]


def _is_header(line: bytes, first: bytes) -> bool:
    """One with unusual names that is the first part's own is left out with the other repeats."""
    cells, names = (_BETWEEN_CELLS.split(each.decode().strip('" ')) for each in (line, first))
    is_shuffled = cells != names and sorted(cells) == sorted(names)
    has_key = any(cell.lower() in ("id", "name", "label") for cell in cells)
    return bool(usual_ends(cells)) or has_key or (is_shuffled and bool(named_ends(names)))


def _joined_parquet(parts: Sequence[Content]) -> bytes:
    import pyarrow.parquet as pq

    sink, schema, writer = io.BytesIO(), None, None
    for part in parts:
        try:
            file = pq.ParquetFile(arrow_reader(part.data))
            schema = schema or file.schema_arrow
            writer = writer or pq.ParquetWriter(sink, schema)
            if file.schema_arrow != schema:
                raise pa.ArrowInvalid(f"it has other columns than {parts[0].origin}")
            for batch in file.iter_batches():
                writer.write_batch(batch)
        except (pa.ArrowException, OSError) as error:
            raise damaged(part.origin, "part of the Parquet table", error) from None
    assert writer
    writer.close()
    return sink.getvalue()
