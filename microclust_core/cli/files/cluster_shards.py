"""`microclust cluster --shards`: the workers of a Dask cluster read the edges, and keep them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from microclust_core.cli.files.file_input import Reading, refuse
from microclust_core.data.errors import InputError
from microclust_core.files.opening.layout import Layout

if TYPE_CHECKING:
    from microclust_core.data.graphs.storage import EdgeParts

_ENDS = ("source", "target")
_IN_ONE_PROCESS = "needs the edges in one process. Leave it out, or name one file without --shards."


def shards_for(text: str | None, file: str, scheduler: str | None) -> Any:
    """A folder is always for the workers to read."""
    if text is None:
        return "auto" if scheduler and Path(file).is_dir() else None
    if text.lower() == "auto":
        return "auto"
    if not text.isdecimal():
        raise InputError(f"--shards takes auto or a number such as 8, not {text!r}.")
    return int(text)


def refuse_beside_shards(reading: Reading, format: str, others: dict[str, Any]) -> None:
    given = {name: value for name, value in reading.given.items() if name not in _ENDS}
    refuse(given | {name: value for name, value in others.items() if value}, _IN_ONE_PROCESS)
    if format in ("xlsx", "graphml", "gexf"):
        raise InputError(f"--format {format} {_IN_ONE_PROCESS}")


def edge_parts(file: str, reading: Reading, layout: Layout) -> "EdgeParts":
    from microclust_core.files.parquet_parts import parts_in

    if file == "-":
        raise InputError("Workers cannot read standard input. Name Parquet files, for --shards.")
    source, target = map(reading.given.get, _ENDS)
    return parts_in(file, partial(_ends, file, source, target), layout)


def _ends(file: str, source: str | None, target: str | None, names: list[str]) -> Sequence[int]:
    import pyarrow as pa

    from microclust_core.files.columns.table import FileTable
    from microclust_core.files.edges import find_ends

    return find_ends(FileTable(file, pa.table([[]] * len(names), names=names), str), source, target)
