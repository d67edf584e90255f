"""Write Parquet."""

from itertools import islice
from pathlib import Path

from microclust_core.files.writing.sheets import Sheet

_ROWS_AT_ONCE = 100_000


def write_parquet(path: Path, sheet: Sheet) -> None:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    types = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
    schema = pa.schema({name: types[kind] for name, kind in sheet.columns.items()})
    with path.open("wb") as stream, ParquetWriter(stream, schema) as writer:
        while rows := list(islice(sheet.rows, _ROWS_AT_ONCE)):
            writer.write_table(pa.table(list(zip(*rows, strict=True)), schema=schema))
