"""List the row groups of Parquet files of edges, for the workers of a cluster to read."""

from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import fs

from microclust_core.data.errors import InputError, StoreError, may_pass
from microclust_core.data.graphs.storage import EdgeParts
from microclust_core.data.redaction import redacted
from microclust_core.files.columns.keys import with_keys
from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.layout import Layout

# Row groups are read together up to this many rows, since each part costs a task.
_ROWS_A_PART = 2_000_000


class _Part(NamedTuple):
    system: Any
    path: str
    groups: list[int]
    rows: range
    columns: list[str]


def parts_in(
    place: str | PathLike[str],
    choose_ends: Callable[[list[str]], Sequence[int]],
    as_text: Layout | None = None,
) -> EdgeParts:
    """Of a file, a folder or a URL such as s3://bucket/edges. Only the footers are read here.

    Keys keep their type, unless they are to be `as_text`, as those of any other file are.
    """
    return parts_of_files(*_files_in(fspath(place)), choose_ends, as_text)


def parts_of_files(
    system: Any,
    paths: list[str],
    choose_ends: Callable[[list[str]], Sequence[int]],
    as_text: Layout | None = None,
) -> EdgeParts:
    """`system` is one of Arrow's file systems."""
    parts: list[_Part] = []
    columns: list[str] = []
    for path in paths:
        with _opened(system, path) as file:
            names = [name for name in file.schema_arrow.names if "__index_level_" not in name]
            columns = columns or [names[at] for at in choose_ends(names)]
            if missing := [name for name in columns if name not in names]:
                raise InputError(
                    f"{path} has no column {missing[0]!r}, which {paths[0]} has. "
                    "Move it out of the folder, or write it like the others."
                )
            parts += [_Part(system, path, *run, columns) for run in _runs(file.metadata)]
    return EdgeParts(parts, partial(_read, as_text), [len(part.rows) for part in parts])


def _files_in(place: str) -> tuple[Any, list[str]]:
    """Names that start with . or _ are the notes of Spark and others, and no data."""
    try:
        system, root = fs.FileSystem.from_uri(place if "://" in place else Path(place).absolute())
        found = system.get_file_info(root)
        if found.is_file:
            return system, [root]
        within = system.get_file_info(fs.FileSelector(root, recursive=True))
    except (OSError, pa.ArrowException) as error:
        fault = redacted(f"Cannot open {place}: {error}. Check the path.", place)
        raise InputError(fault) from None
    paths = [
        each.path
        for each in within
        if each.is_file
        and not any(name.startswith((".", "_")) for name in each.path[len(root) :].split("/"))
    ]
    if not paths:
        raise InputError(f"{place} holds no files. Name a folder of Parquet files of edges.")
    return system, sorted(paths)


def _opened(system: Any, path: str) -> Any:
    try:
        return pq.ParquetFile(path, filesystem=system)
    except OSError as error:
        raise _kind_of(error, system)(
            f"Cannot open {path}: {error}. The client and every Dask worker must find it under "
            "that name, as on a shared disk or in object storage."
        ) from None
    except pa.ArrowException as error:
        raise InputError(
            f"{path} is no Parquet file, or is damaged ({error}). Shards are read only from "
            "Parquet: convert it, or move it out of the folder."
        ) from None


def _kind_of(error: Exception, system: Any) -> type[Exception]:
    is_remote = system.type_name != "local"
    return StoreError if is_remote and may_pass(error, f"{system.type_name}://") else InputError


def _runs(metadata: Any) -> list[tuple[list[int], range]]:
    runs: list[tuple[list[int], range]] = []
    first = 0
    for group in range(metadata.num_row_groups):
        stop = first + metadata.row_group(group).num_rows
        if runs and stop - runs[-1][1].start <= _ROWS_A_PART:
            runs[-1] = [*runs[-1][0], group], range(runs[-1][1].start, stop)
        elif stop > first:
            runs.append(([group], range(first, stop)))
        first = stop
    return runs


def _read(as_text: Layout | None, part: _Part) -> tuple[Any, Any]:
    """On a worker."""
    with _opened(part.system, part.path) as file:
        try:
            columns = file.read_row_groups(part.groups, part.columns, use_threads=False)
        except MemoryError:
            raise
        except (OSError, pa.ArrowException) as error:
            kind = _kind_of(error, part.system)
            raise kind(f"{part.path} is damaged ({error}). Write it again.") from None
    table = FileTable(
        part.path, columns.select(part.columns), lambda row: f"row {part.rows[row] + 1}"
    )
    if as_text is not None:
        table = with_keys(table, [0, 1], as_text, whole=False)
    first, second = (_plain(table, at) for at in (0, 1))
    return first, second


def _plain(table: FileTable, at: int) -> Any:
    column = table.columns[at]
    if column.null_count:
        row = column.is_null().index(True).as_py()
        raise table.error(row, f"{table.names[at]!r} has no value. Drop the rows without a key.")
    return column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
