"""The table that every format is read into. It can say where in the file each row was."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.column_names import column_named
from microclust_core.data.errors import InputError


@dataclass(frozen=True)
class Listing:
    """What a graph file tells besides its edges."""

    form: str
    """What the file was read as, such as ``GML``."""
    nodes: "FileTable | None" = None
    """Their keys and then their properties, also of those without an edge."""
    labels: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileTable:
    origin: str
    columns: pa.Table
    place: Callable[[int], str]
    """From a row's index to where a user finds it, such as ``line 12``."""
    has_header: bool = True
    typed: bool = True
    """False where the format has only text: then cells are trimmed, and never null."""
    delimiter: str | None = None
    index: tuple[str, pa.ChunkedArray] | None = None
    """What pandas wrote as the rows' names. If it has a name itself, it is a column too."""
    listing: Listing | None = None

    def __len__(self) -> int:
        return int(self.columns.num_rows)

    @property
    def names(self) -> list[str]:
        return list(self.columns.column_names)

    def find(self, column: str, flag: str) -> int:
        """The index of the column that a user gave by its name, or by its number from 1."""
        index = column_named(self.names, column)
        if index is None and column.isdecimal() and 1 <= int(column) <= len(self.names):
            index = int(column) - 1
        if index is None:
            raise self.needs(flag, f"has no column {column!r}")
        return index

    def needs(self, flags: str, problem: str) -> InputError:
        """The error for columns that the user must choose."""
        return InputError(
            f"{self.origin} {problem}. Choose with {flags}, by name or number, from: "
            f"{', '.join(map(repr, self.names))}."
        )

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.origin}, {self.place(row)}: {problem}")

    def where(self, keep: pa.ChunkedArray) -> "FileTable":
        """The rows that `keep` flags."""
        return replace(
            self,
            columns=self.columns.filter(keep),
            place=lambda row: self.place(pc.indices_nonzero(keep)[row].as_py()),
        )

    def with_column(self, index: int, column: pa.ChunkedArray) -> "FileTable":
        return replace(self, columns=self.columns.set_column(index, self.names[index], column))
