"""What a user can tell us about a file. Whatever is left as None is detected."""

from dataclasses import dataclass

DEFAULT_MAX_BYTES = 2 * 10**9


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a file is laid out, and how large it may be once unpacked."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_lines: int | None = None
    sheet: str | None = None
    max_bytes: int = DEFAULT_MAX_BYTES


DETECT = Layout()
