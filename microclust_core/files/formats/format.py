"""What a format says about itself to the registry."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from microclust_core.files.columns.table import Table
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import IsHeader


class Wanted(NamedTuple):
    """What the caller is looking for in a file."""

    rows: Literal["edge", "node", "record", "vector"]
    is_header: IsHeader


class Format(NamedTuple):
    name: str
    """As `--input-format` takes it."""
    read: Callable[[Content, Layout, Wanted], Table]
    recognizes: Callable[[bytes], object] = lambda _: False
    """Whether the content, unpacked and if it is text in UTF-8, is of this format."""
    suffixes: tuple[str, ...] = ()
    """These decide where no format recognizes the content."""
    binary: bool = False
