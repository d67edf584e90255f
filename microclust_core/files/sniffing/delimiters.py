"""Work out which character separates the cells of a text file."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import HEAD_ROWS, MOST_COLUMNS, IsHeader
from microclust_core.files.sniffing.lines import PLAIN_COMMENT, Lines, numbered_lines

_MARKS = "\t;|,"
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[\r\n]', re.IGNORECASE)
_BY_NETWORKX = re.compile(rb"#[^\r\n]*+\s+# GMT \w{3} \w{3} [ \d]\d \d\d:")
_COLON_AND_COMMAS = re.compile(r"[^:,]++: [^,]++,")
_QUOTED = re.compile(r'(?<![^\s,;|])"((?:[^"]|"")*)"')
_ATTRIBUTES = re.compile(r"^([^{\n]*+)\{.*\}$", re.MULTILINE)
_COMMA_BETWEEN_CELLS = re.compile(r",(?! )(?!(?<=\d,)\d)")


def table_lines(content: Content, layout: Layout, is_header: IsHeader) -> Lines:
    """The rows of a table, which all have about as many cells."""
    return _lines(content, layout, partial(_table_delimiter, content.origin, is_header))


def basket_lines(content: Content, layout: Layout) -> Lines:
    """Rows of any length."""
    return _lines(content, layout, _basket_delimiter)


def list_lines(table: Lines, layout: Layout) -> Lines:
    """The same text, if it may be no table. Rows of any length mislead the choice of delimiter."""
    delimiter = table.delimiter
    if layout.delimiter is None:
        sample = _sample(table.content, table.skip_lines)
        if delimiter == " " and _share_split_alike(sample, None) < 1:
            delimiter = _basket_delimiter(sample)
        if delimiter == " " and any(map(_COLON_AND_COMMAS.match, sample)):
            delimiter = "," if all(":" in line for line in sample[1:]) else delimiter
        # Commas and spaces are often in names.
        marks = [delimiter, *_MARKS * (delimiter in ", ")]
        best = max(marks, key=partial(_share_with_a_row, sample))
        delimiter = best if _share_with_a_row(sample, best) > 0.5 else delimiter
    return replace(table, delimiter=delimiter, marked={})


def _share_with_a_row(sample: list[str], mark: str) -> float:
    """Of the cells after the first, those that start a line, as in an adjacency list."""
    rows = [line.split(mark) for line in sample]
    heads, others = {row[0] for row in rows}, [cell for row in rows for cell in row[1:] if cell]
    return sum(map(heads.__contains__, others)) / max(len(others), 1)


def is_by_networkx(content: Content) -> bool:
    """Whether it starts with the comments that NetworkX puts above an adjacency list."""
    return bool(_BY_NETWORKX.match(content.data))


def _lines(content: Content, layout: Layout, detect: Callable[[list[str]], str]) -> Lines:
    delimiter, skip_lines = layout.delimiter, layout.skip_lines or 0
    if hint := _EXCEL_HINT.match(content.data):
        delimiter, skip_lines = delimiter or hint[1].decode(), max(skip_lines, 1)
    if is_by_networkx(content):
        skip_lines = max(skip_lines, 1)  # That is the command that wrote it, with any arguments.
    return Lines(
        content, delimiter or detect(_sample(content, skip_lines)), skip_lines, layout.comments
    )


def _sample(content: Content, skip_lines: int) -> list[str]:
    """The first lines of data, without the delimiters that are inside quotes."""
    lines = (line.rstrip("\r\n") for _, line in numbered_lines(content, skip_lines))
    data = (line for line in lines if line.strip() and not PLAIN_COMMENT.match(line))
    text = _ATTRIBUTES.sub(r"\1_", "\n".join(islice(data, HEAD_ROWS)))
    return _QUOTED.sub(lambda cell: re.sub(r"[\s,;|]", "_", cell[1]), text).split("\n")


def _basket_delimiter(sample: list[str]) -> str:
    counts = {mark: sum(mark in line for line in sample) for mark in _MARKS}
    best = max(counts, key=counts.__getitem__)
    with_spaces_only = sum(best not in line and " " in line.strip() for line in sample)
    return best if counts[best] > with_spaces_only else " "


def _table_delimiter(origin: str, is_header: IsHeader, sample: list[str]) -> str:
    shares = {mark: _share_split_alike(sample, mark) for mark in _MARKS}
    best = [mark for mark in _MARKS if shares[mark] == max(shares.values())]
    if best[0] == "\t" and _is_aligned_with_whitespace(sample):
        return " "
    for mark in _MARKS:
        lines = (line for line in sample if 0 < line.count(mark) < MOST_COLUMNS)
        # The rows of a matrix are long, but have few distinct cells.
        if any(is_header(list(dict.fromkeys(line.split(mark)))) for line in lines):
            return mark
    if shares[best[0]] < min(0.5, _share_split_alike(sample, None)):
        return " "
    if "," in best[1:] and not any(map(_COMMA_BETWEEN_CELLS.search, sample)):
        best.remove(",")  # They are those of "Smith, J" and "1,5".
    if len(best) > 1 and best[0] != "\t":
        raise InputError(
            f"{origin} could be split at {' or at '.join(map(repr, best))}. "
            f"Say which, as in --delimiter '{best[0]}'."
        )
    return best[0]


def _share_split_alike(sample: list[str], mark: str | None) -> float:
    widths = Counter(len(line.split(mark)) for line in sample)
    return max((count for width, count in widths.items() if width > 1), default=0) / len(sample)


def _is_aligned_with_whitespace(sample: list[str]) -> bool:
    """Tabs and spaces mixed, or runs of tabs, give rows of one width only if split at both."""
    rows = sample[next((at for at, line in enumerate(sample) if "\t" in line), len(sample)) :]
    return bool(rows) and _share_split_alike(rows, "\t") < _share_split_alike(rows, None) == 1
