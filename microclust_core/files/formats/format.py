"""What a format says about itself to the registry."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import IsHeader


class Wanted(NamedTuple):
    """What the caller is looking for in a file."""

    rows: Literal["edge", "node", "record", "vector"]
    is_header: IsHeader
    two_sided: bool = False
    directed: bool = False
    """Whether the direction counts. An undirected edge must then be given both ways."""
    weighted: bool = False
    key: str | None = None
    """The attribute that the nodes are to be keyed by, if they have it."""

    @property
    def sided(self) -> bool:
        """Whether the sources are records, and the targets their items."""
        return self.two_sided or self.rows == "record"


class Format(NamedTuple):
    name: str
    """As `--input-format` takes it."""
    read: Callable[[Content, Layout, Wanted], FileTable]
    recognizes: Callable[[bytes], object] = lambda _: False
    """Whether the content, unpacked and if it is text in UTF-8, is of this format."""
    suffixes: tuple[str, ...] = ()
    """These decide where no format recognizes the content."""
    binary: bool = False
    holds_graphs: bool = False
    """Whether it holds nothing else, such as baskets."""
