"""Read a file of any format as a table."""

from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from microclust_core.files.layout import Layout
from microclust_core.model.errors import InputError


def read_table(path: str | Path, layout: Layout) -> pa.Table:
    parse = csv.ParseOptions(delimiter=layout.delimiter or ("\t" if ".tsv" in str(path) else ","))
    try:
        names = csv.open_csv(path, parse_options=parse).schema.names
        convert = csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
        return csv.read_csv(path, parse_options=parse, convert_options=convert)
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"Cannot read {path}: {error}") from error
