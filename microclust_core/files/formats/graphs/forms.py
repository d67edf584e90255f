"""Decide whether rows are edges, a matrix or an adjacency list, and say what is in doubt."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from microclust_core.data import column_names
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.files.columns.json_values import cell_text
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.foreign import not_read
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.graphs import adjacency
from microclust_core.files.formats.graphs.matrix import edges_of, matrix_in
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import (
    HEAD_ROWS,
    MOST_TITLE_ROWS,
    Row,
    usual_width,
    warn_of_title,
)
from microclust_core.files.sniffing.lists import Guess, Lists, names_lists
from microclust_core.files.sniffing.matrices import find_frame, names_of_a_matrix
from microclust_core.files.sniffing.titles import count_title_rows

_log = logging.getLogger(__name__)

_SAMPLE_ROWS = 1000
_LISTS = (Guess.LISTS, Guess.LIKELY_LISTS)
_CHOICES = (
    "--graph-form adjacency-list reads a vertex and its neighbours from each row, --records a "
    "basket of items"
)


@dataclass(frozen=True)
class TextRows:
    origin: str
    rows: Iterable[Row]
    """They can be gone through more than once."""
    unit: str = "line"
    """What their numbers count."""
    by_networkx: bool = False
    """Whether they are under the comment that NetworkX puts above an adjacency list."""

    def first(self, count: int | None) -> list[Row]:
        return list(islice(self.rows, count))


def other_form(rows: TextRows, layout: Layout, wanted: Wanted) -> FileTable | None:
    """The edges of a matrix or an adjacency list, or None if the rows are to be read as a table."""
    form = layout.graph_form
    if (
        form == "edge-list"
        or wanted.rows in ("node", "vector")
        or not (head := rows.first(HEAD_ROWS))
    ):
        return None
    if form != "adjacency-list" and not rows.by_networkx:
        if frame := find_frame(head, wanted.is_header, layout):
            if frame.start:
                warn_of_title(rows.origin, head, frame.start)
            return edges_of(matrix_in(rows.origin, rows.rows, frame, rows.unit), layout, wanted)
        if names := names_of_a_matrix(head):
            raise InputError(
                f"{rows.origin} looks like a matrix, as the names on {rows.unit} {names.number} "
                "are also those of its rows, but it has other cells too. Keep only the numbers, "
                "with the names above and in front of them."
            )
        if form == "matrix":
            raise InputError(
                f"{rows.origin} is not laid out as a matrix: rows of numbers, with or without "
                "names above and in front. Check --delimiter and --skip-lines, and without names "
                "write every 0."
            )
    if wanted.rows == "record" and form is None:
        return None
    if adjacency.is_multiline(head):
        return adjacency.edges_of_multiline(rows.origin, rows.rows, wanted)
    return _as_lists(rows, head, layout, wanted)


def other_form_of(table: FileTable, layout: Layout, wanted: Wanted) -> FileTable:
    """The same for a table with typed columns. It is returned if it is one of edges."""
    if layout.graph_form is None and wanted.is_header(table.names) and table.index is None:
        return table
    rows = TextRows(table.origin, _Cells(table), "row")
    as_read = replace(layout, header=table.has_header or None, skip_lines=0)
    return other_form(rows, as_read, wanted) or table


@dataclass(frozen=True)
class _Cells:
    """A typed table as rows of text, with a cell for each item of a list."""

    table: FileTable

    def __iter__(self) -> Iterator[Row]:
        columns, names = self.table.columns.columns, self.table.names
        if (index := self.table.index) is not None:
            name, keys = index
            others = [at for at in range(len(names)) if not name or names[at] != name]
            columns = [keys, *(columns[at] for at in others)]
            names = [name, *(names[at] for at in others)]
        if self.table.has_header and any(names):
            yield Row(0, names)
        for start in range(0, len(self.table), HEAD_ROWS):
            batch = zip(*(c.slice(start, HEAD_ROWS).to_pylist() for c in columns), strict=True)
            for number, values in enumerate(batch, start + 1):
                spread = values[-1] if len(values) == 2 and isinstance(values[-1], list) else None
                cells = list(map(cell_text, values if spread is None else [values[0], *spread]))
                if any(cells):
                    yield Row(number, cells)


def _as_lists(rows: TextRows, head: list[Row], layout: Layout, wanted: Wanted) -> FileTable | None:
    forced = layout.graph_form is not None
    below_names = head[1:] if wanted.is_header(head[0].cells) else head
    packed = adjacency.is_packed([row.filled_part for row in below_names])
    spread = adjacency.spread(head, packed=packed)
    titles, header = (0, None) if rows.by_networkx else _top_of(spread, layout, wanted)
    start = titles + (header is not None)
    if not (body := [row.filled_part for row in head[start:]]):
        return None
    named = header is not None and names_lists(header)
    packed = packed or adjacency.is_packed(body) or (named and max(map(len, body)) == 2)
    overflows = header is not None and 2 * sum(len(row) > len(header) for row in body) > len(body)
    if header is not None and not (forced or named or packed or overflows):
        return None

    def take(count: int | None) -> tuple[list[Row], Lists]:
        found = adjacency.spread(rows.first(count)[start:], packed=packed)
        found = adjacency.narrowed(found) if named else found
        return found, Lists([row.cells for row in found])

    found, lists = take(_SAMPLE_ROWS)
    certain = forced or rows.by_networkx or (named and (lists.distinct or packed))
    certain = certain or adjacency.has_weights(lists.rows)
    is_cut = len(found) + start == _SAMPLE_ROWS
    if is_cut and (certain or packed or lists.verdict() in _LISTS or _needs_every_row(lists)):
        found, lists = take(None)
    verdict = Guess.LISTS if certain else lists.verdict()
    if packed and not certain:
        verdict = Guess.LISTS if lists.closed else Guess.LIKELY_LISTS
    if not forced and verdict is not Guess.EDGES:
        _check_dialect(rows, lists)
    if not _are_lists(verdict, rows, found, header is not None, wanted):
        return None
    if titles:
        warn_of_title(rows.origin, head, titles)
    if not certain and lists.has_relations:
        found = [Row(number, cells[:1] + cells[2:]) for number, cells in found]
    return adjacency.edges_of_lists(rows.origin, found, wanted, rows.unit)


def _check_dialect(rows: TextRows, lists: Lists) -> None:
    if rows.by_networkx and not lists.closed:
        raise InputError(
            f"{rows.origin} is an adjacency list of NetworkX, but its vertices do not have a line "
            "each. It is cut short, or names hold the delimiter. Export it again, best as GraphML."
        )
    # METIS counts its vertices and edges first, and then gives only the neighbours.
    counts = rows.first(1)[0].cells
    if lists.numbered and len(counts) == 2 and all(c.isdecimal() and len(c) < 12 for c in counts):
        lengths = [len(row.cells) for row in rows.first(int(counts[0]) + 2)][1:]
        if len(lengths) <= int(counts[0]) and sum(lengths) == 2 * int(counts[1]):
            raise not_read(rows.origin, "the format of METIS")


def _top_of(head: list[Row], layout: Layout, wanted: Wanted) -> tuple[int, list[str] | None]:
    """How many rows are titles, and the header below them."""
    if layout.header:
        return 0, head[0].filled_part
    counts = Counter(cell for row in head for cell in set(row.cells) if cell)
    top = head[: 1 if layout.skip_lines is not None else MOST_TITLE_ROWS]
    for at, row in enumerate(top if layout.header is None else ()):
        cells = row.filled_part
        is_new = all(counts[cell] <= 1 for cell in cells)
        if wanted.is_header(cells) or (names_lists(cells) and (is_new or not cells[0])):
            return at, cells
        is_named = column_names.likely_ends(cells) or not cells[0]
        if is_new and is_named and len(cells) >= usual_width(head):
            return at, cells
        if not is_new:
            break
    titles = count_title_rows(head) if layout.skip_lines is None else 0
    # Above rows of one width, a row as wide is a header, whatever it says.
    widths = {len(row.cells) for row in head[max(titles - 1, 0) :]}
    is_new = all(counts[cell] == 1 for cell in head[0].cells)
    stands_out = is_new and len(head) < HEAD_ROWS and not _all_alike(head)
    if layout.header is None and len(widths) == 1 and (titles or stands_out):
        at = max(titles - 1, 0)
        if len(head[at].filled_part) in widths and all(counts[c] == 1 for c in head[at].cells):
            return at, head[at].cells
    return titles, None


def _all_alike(head: list[Row]) -> bool:
    """Among baskets that rarely share an item, a first row of new words is nothing special."""
    return Lists([row.filled_part for row in head]).verdict() is Guess.LIKELY_EDGES


def _needs_every_row(lists: Lists) -> bool:
    """In a long adjacency list, the neighbours in the first rows have their own rows further on."""
    if not lists.distinct or lists.has_attributes or (lists.numbered and lists.widths == {3}):
        return False
    return bool(lists.share_of_keys) or len(lists.widths) > 2 or 1 in lists.widths


def _are_lists(
    verdict: Guess, rows: TextRows, found: Sequence[Row], has_header: bool, wanted: Wanted
) -> bool:
    widths = Counter(len(row.cells) for row in found)
    # Who asks for weights knows of a third column.
    if wanted.weighted and max(widths) == 3 and verdict is not Guess.LISTS:
        in_doubt = len(widths) > 1 and verdict is not Guess.EDGES
        verdict = Guess.LIKELY_EDGES if in_doubt else Guess.EDGES
    if verdict is Guess.LIKELY_LISTS:
        _log.warning(
            "%s: took each row for a vertex and its neighbours, which --graph-form adjacency-list "
            "confirms. For a basket of items a row, pass --records, and for a table whose first "
            "two columns are edges, --graph-form edge-list.",
            rows.origin,
        )
    elif (
        verdict is Guess.LIKELY_EDGES
        and not has_header
        and max(widths) <= max(len(found[0].cells), usual_width(found[:HEAD_ROWS]))
    ):
        _log.warning(
            "%s: took the first two cells of each row for an edge, though the others may be "
            "vertices too. --graph-form edge-list confirms that; %s.",
            *(rows.origin, _CHOICES),
        )
    elif verdict is Guess.UNCLEAR:
        usual = widths.most_common(1)[0][0]
        odd = next((row for row in found if len(row.cells) != usual), found[0])
        sign = f"others have {usual:,}" if len(widths) > 1 else "vertices are among the later ones"
        raise InputError(
            f"{rows.origin}, {rows.unit} {odd.number}: this row has "
            f"{counted(len(odd.cells), 'cell')} and {sign}, so this may be no table of edges. "
            f"{_CHOICES}, and --graph-form edge-list an edge from the first two cells."
            + " A value that holds the delimiter needs quotes around it."
            * (len(widths) > 1)
        )
    return verdict in _LISTS
