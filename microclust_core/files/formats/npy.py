"""Read a matrix that NumPy saved, as a row for each vector or as a graph."""

import io
import math
import re
from tokenize import TokenError

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy

from microclust_core.data.errors import InputError
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.matrix import Matrix, edges_of
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    origin, data = content
    stream = io.BytesIO(data)
    try:
        first = npy.read_magic(stream) == (1, 0)
        header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, by_column, kind = header(stream)
        if len(shape) != 2 or kind.kind not in "fiub" or not shape[1]:
            raise InputError(
                f"{origin} holds {kind} in the shape {shape}. Save a matrix of numbers, with a row "
                "for each vector."
            )
        values = np.frombuffer(data, kind, math.prod(shape), stream.tell())
    except InputError:
        raise
    except (ValueError, OverflowError, SyntaxError, TokenError) as error:
        raise damaged(origin, "NumPy file", error) from None
    matrix = values.reshape(shape, order="F" if by_column else "C")
    if wanted.rows != "vector":
        return _edges(origin, matrix, layout, wanted)
    flat = np.ascontiguousarray(matrix, np.float64 if kind.itemsize > 4 else np.float32).ravel()
    columns = pa.table({"vector": pa.FixedSizeListArray.from_arrays(flat, shape[1])})
    return FileTable(origin, columns, lambda row: f"row {row + 1}")


def _edges(origin: str, matrix: np.ndarray, layout: Layout, wanted: Wanted) -> FileTable:
    """Vectors have hardly any zeros, and the matrix of a graph is square or has many."""
    height, width = matrix.shape
    rows, columns = np.nonzero(np.nan_to_num(matrix))
    is_matrix = height == width or len(rows) < 0.8 * matrix.size or layout.graph_form == "matrix"
    if wanted.rows == "node" or not is_matrix or (width < 4 and height != width):
        raise InputError(
            f"{origin} is a NumPy array. To cluster its rows, pass --vectors. If they are edges, "
            "save them as CSV."
        )
    values = matrix[rows, columns].astype(np.float64)
    return edges_of(
        Matrix(origin, (height, width), None, None, rows, columns, values), layout, wanted
    )


FORMAT = Format("npy", _read, re.compile(rb"\x93NUMPY").match, binary=True)
