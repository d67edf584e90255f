"""Read a Parquet file."""

import pyarrow as pa

from microclust_core.files.content import Content, arrow_reader, check_size, damaged
from microclust_core.files.layout import Layout
from microclust_core.files.table import Table


def read_parquet(content: Content, layout: Layout) -> Table:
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
    return Table(content.origin, columns.select(own), lambda row: f"row {row + 1}")
