"""Read a Parquet file."""

import re

import pyarrow as pa

from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.forms import other_form_of
from microclust_core.files.opening.content import Content, arrow_reader, check_size, damaged
from microclust_core.files.opening.layout import Layout


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(arrow_reader(content.data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_size(content.origin, sum(group.total_byte_size for group in groups), layout.max_bytes)
        # The declared size counts a repeated value once, so the batches are measured too.
        batches, size = [], 0
        for batch in file.iter_batches(batch_size=8192):
            size += batch.nbytes
            check_size(content.origin, size, layout.max_bytes)
            batches.append(batch)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise damaged(content.origin, "Parquet file", error) from None
    columns = pa.Table.from_batches(batches, file.schema_arrow)
    own = [at for at, name in enumerate(columns.column_names) if "__index_level_" not in name]
    table = FileTable(
        content.origin, columns.select(own), lambda row: f"row {row + 1}", index=_index(columns)
    )
    return other_form_of(table, layout, wanted)


def _index(columns: pa.Table) -> tuple[str, pa.ChunkedArray] | None:
    """pandas stores one as the last column, and notes that."""
    try:
        [name] = columns.schema.pandas_metadata["index_columns"]
    except (TypeError, KeyError, ValueError):
        return None
    if [name] != columns.column_names[-1:]:
        return None
    return "" if "__index_level_" in name else name, columns.columns[-1]


FORMAT = Format("parquet", _read, re.compile(rb"PAR1[\x00-\x08\x15-\x1f]").match, binary=True)
