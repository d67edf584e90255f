"""What a user can tell us about a file. Whatever is left as None is detected."""

from dataclasses import dataclass

from microclust_core.model.errors import InputError

DEFAULT_MAX_BYTES = 2 * 10**9

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a file is laid out, and how large it may be once unpacked."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    """One character. A space stands for any run of whitespace."""
    header: bool | None = None
    skip_lines: int | None = None
    comments: bool | None = None
    sheet: str | None = None
    skip_incomplete: bool = False
    """Leave out the rows that lack a key or a weight, with a warning, instead of refusing them."""
    max_bytes: int = DEFAULT_MAX_BYTES

    def __post_init__(self) -> None:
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
