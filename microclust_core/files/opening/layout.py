"""What a user can tell us about a file. Whatever is left as None is detected."""

from dataclasses import dataclass

from microclust_core.data.errors import InputError

DEFAULT_MAX_BYTES = 2 * 10**9
DEFAULT_LINE_BYTES = 16 * 10**6
DEFAULT_DOCUMENT_LINE_BYTES = 256 * 10**6
GRAPH_FORMS = ("edge-list", "adjacency-list", "matrix")

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a file is laid out, and how large it may be once unpacked."""

    format: str | None = None
    graph_form: str | None = None
    """What rows of cells stand for: one of `GRAPH_FORMS`."""
    node_key: str | None = None
    """In a file that lists its nodes, the attribute that is their key."""
    encoding: str | None = None
    delimiter: str | None = None
    """One character. A space stands for any run of whitespace."""
    header: bool | None = None
    skip_lines: int | None = None
    comments: bool | None = None
    sheet: str | None = None
    skip_incomplete: bool = False
    """Leave out the rows that lack a key or a weight, with a warning, instead of refusing them."""
    fold_keys: bool = False
    """Take the keys that differ only in spelling for one."""
    max_bytes: int = DEFAULT_MAX_BYTES
    max_line_bytes: int | None = None

    def for_nodes(self) -> "Layout":
        """What also holds for a table of nodes. The rest describes the file of edges."""
        return Layout(
            node_key=self.node_key,
            encoding=self.encoding,
            fold_keys=self.fold_keys,
            max_bytes=self.max_bytes,
            max_line_bytes=self.max_line_bytes,
        )

    def __post_init__(self) -> None:
        if self.graph_form not in (None, *GRAPH_FORMS):
            raise InputError(
                f"Unknown --graph-form {self.graph_form!r}. Choose from {', '.join(GRAPH_FORMS)}."
            )
        if self.encoding is not None:
            checked_encoding(self.encoding)
        if self.delimiter is not None:
            delimiter = _NAMED_DELIMITERS.get(self.delimiter, self.delimiter)
            if len(delimiter) != 1 or delimiter in '"\r\n':
                raise InputError(
                    f"{self.delimiter!r} cannot be a delimiter. Give one character, tab or space."
                )
            object.__setattr__(self, "delimiter", delimiter)


def checked_encoding(name: str) -> str:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding {name!r}. Pass --encoding with a name such as cp1252 or shift-jis."
        ) from None
    return name


DETECT = Layout()
