"""Split delimited text into rows, a line at a time. This way is slow, but forgives most things."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content
from microclust_core.files.sniffing.grid import Row

PLAIN_COMMENT = re.compile(r"\s*[#%]([#%\s]|$)")
"""Unlike ``#tag``, this start of a line is no key."""

_MARKED = re.compile(r"\s*[#%]")
# NetworkX ends a line with its edge's attributes in braces.
_WORD = re.compile(r'"([^"]*+)"(?!\S)|(?<=\s)[#%]\s.*|(\{.*\}|\S+)')
_WORD_WITHOUT_BRACES = re.compile(_WORD.pattern.replace(r"\{.*\}|", ""))
_UNUSUAL = re.compile(r'["{#%]')


def numbered_lines(content: Content, skip_lines: int = 0) -> Iterator[tuple[int, str]]:
    """Each line with its end, which may be that of Unix, Windows or old Macs."""
    lines = io.TextIOWrapper(io.BytesIO(content.data), "utf-8", newline="")
    return islice(enumerate(lines, 1), skip_lines, None)


@dataclass(frozen=True)
class Lines:
    """Text, and how to split it. Iterating gives its rows."""

    content: Content
    delimiter: str
    skip_lines: int
    comments: bool | None
    marked: dict[int, str] = field(default_factory=dict)
    """The lines met so far that start with a comment mark, comments or not."""

    def __iter__(self) -> Iterator[Row]:
        lines = numbered_lines(self.content, self.skip_lines)
        for number, line in lines:
            if self.comments is not False and _MARKED.match(line):
                self.marked[number] = line
                if self.is_comment(line):
                    continue
            cells = self.split(line)
            if cells is None:
                cells = self._split_over_lines(number, chain([line], (more for _, more in lines)))
            if any(cells):
                yield Row(number, cells)

    def is_comment(self, marked_line: str) -> bool:
        lacks_cells = self.delimiter == " " or self.delimiter not in marked_line
        return bool(self.comments or lacks_cells or PLAIN_COMMENT.match(marked_line))

    def split(self, line: str) -> list[str] | None:
        """The trimmed cells of a line, or None if a quote is still open at its end."""
        if self.delimiter == " ":
            if not _UNUSUAL.search(line):
                return line.split()
            # The search for the end of each unclosed brace would go through the whole line.
            words = _WORD if line.count("{", line.rfind("}") + 1) < 10 else _WORD_WITHOUT_BRACES
            return [word for match in words.findall(line) if (word := "".join(match).strip())]
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        cells = self._read_row(iter([line.rstrip("\r\n") + "\n"]), strict=False)
        return None if cells[-1].endswith("\n") else [cell.strip() for cell in cells]

    def _split_over_lines(self, number: int, lines: Iterator[str]) -> list[str]:
        # Strictly, or a stray quote would swallow the rows up to the next one.
        try:
            return [cell.strip() for cell in self._read_row(lines, strict=True)]
        except csv.Error:
            raise InputError(
                f"{self.content.origin}, line {number}: a quote is opened and not closed. "
                'Close it, and write a quote inside a value as "".'
            ) from None

    def _read_row(self, lines: Iterator[str], *, strict: bool) -> list[str]:
        csv.field_size_limit(2**31 - 1)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        return next(reader)
