"""Read a Matrix Market file as a row for each entry."""

import io
import re

import numpy as np
import pyarrow as pa

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout


def _read(content: Content, _layout: Layout, wanted: Wanted) -> FileTable:
    """The keys are the row and column numbers as the file has them, from 1."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    square = not wanted.sided
    origin, data = content.origin, content.data.strip() + b"\n"
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        height, width, entries, _, field, symmetry = mminfo(io.BytesIO(data))
        if entries > 2 * len(data):
            raise ValueError(f"it is too short for the {entries:,} entries that it declares")
        matrix = coo_array(mmread(io.BytesIO(data)))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise damaged(origin, "Matrix Market file", error) from None
    if square and height != width:
        raise InputError(
            f"{origin} has {counted(height, 'row')} and {counted(width, 'column')}, so it is no "
            "adjacency matrix. To cluster its rows by the columns that they share, pass --records, "
            "or with those columns, --two-sided."
        )
    # SciPy mirrors a symmetric matrix, but each edge is in the file once.
    once = square and symmetry != "general" and not wanted.directed
    listed = matrix.row >= matrix.col if once else slice(None)
    columns = {"source": matrix.row[listed] + 1, "target": matrix.col[listed] + 1}
    if field != "pattern":
        values = matrix.data[listed]
        columns["weight"] = np.abs(values) if field == "complex" else values
    return FileTable(origin, pa.table(columns), lambda row: f"entry {row + 1}")


FORMAT = Format("mtx", _read, re.compile(rb"(?i)\s*%%MatrixMarket").match)
