"""Refuse a line that has no end in sight, as the bytes arrive."""

import re

from microclust_core.data.errors import InputError
from microclust_core.files.opening.layout import DEFAULT_DOCUMENT_LINE_BYTES, DEFAULT_LINE_BYTES

# Parquet, NumPy, zip and old workbooks have no lines. Archives are checked once unpacked.
_BINARY = re.compile(
    rb"PAR1|\x93NUMPY|PK\x03\x04|\xd0\xcf\x11\xe0|\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd"
)
# JSON or XML, in any encoding. Their writers often put a whole graph on one line.
_DOCUMENT = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]{0,1000}[{\[<]")


class LineLimit:
    """Is shown one input, block by block. Without a `limit`, the first block decides it."""

    def __init__(self, origin: str, limit: int | None) -> None:
        self._origin, self._limit = origin, limit
        self._has_lines = True
        self._seen = self._line_start = 0

    def check(self, block: bytes) -> None:
        if not self._seen:
            self._has_lines = not _BINARY.match(block)
        if self._limit is None:
            is_document = _DOCUMENT.match(block)
            self._limit = DEFAULT_DOCUMENT_LINE_BYTES if is_document else DEFAULT_LINE_BYTES
        offset, self._seen = self._seen, self._seen + len(block)
        while self._has_lines:
            # Jump to the last line end within reach, so that short lines are not looked at.
            start = self._line_start - offset
            reach = max(start, 0), start + self._limit + 1
            end = block.rfind(b"\n", *reach)
            end = max(end, block.rfind(b"\r", max(end, reach[0]), reach[1]))
            if end < 0 and reach[1] > len(block):
                return
            if end < 0:
                raise InputError(
                    f"{self._origin} has a line of more than {self._limit:,} bytes, which starts "
                    f"at byte {self._line_start:,}. Check the step that wrote it. If the line is "
                    "meant to be that long, raise --max-line-bytes."
                )
            self._line_start = offset + end + 1
