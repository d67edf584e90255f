"""Read a list of edges."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data import column_names as names
from microclust_core.data.arrays import Reals
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.direction import Direction
from microclust_core.data.graphs.distances import is_named_as_distance, sign_of_distances
from microclust_core.data.graphs.graph import GraphData, graph_of_edges
from microclust_core.data.graphs.weights import checked_weights
from microclust_core.files import edge_doubts as doubts
from microclust_core.files.columns.cells import composed
from microclust_core.files.columns.keys import folded_column, with_joined_keys, with_keys
from microclust_core.files.columns.properties import typed_properties
from microclust_core.files.columns.spelling import warn_of_look_alikes
from microclust_core.files.columns.table import FileTable
from microclust_core.files.columns.weights import heavy_rows, read_weights
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import Given, open_file, read_table
from microclust_core.files.opening.layout import DETECT, Layout

_log = logging.getLogger(__name__)

_OTHER_FORMS = "If a row is no edge, pass --graph-form matrix or adjacency-list, or --records."


class EdgeTable:
    """The edges of a file, one a row. Keys are text, exactly as typed, and never null.

    `rows_read` also counts the rows that the weight filter left out.
    """

    def __init__(
        self, table: FileTable, ends: tuple[int, int], rows_read: int, layout: Layout
    ) -> None:
        self.origin, self._folds = table.origin, layout.fold_keys
        self.two_kinds: str | None = None
        """How the file says that its ends are different things, where some have the same key."""
        self.may_be_two_kinds = False
        self.end_names = [table.names[end] for end in ends]
        self.weights: Reals | None = None
        self.weight_name: str | None = None
        self.are_distances = False
        self.units: pa.ChunkedArray | None = None
        self._table, self._ends = table, ends
        self.sources: pa.ChunkedArray = table.columns[ends[0]]
        self.targets: pa.ChunkedArray = table.columns[ends[1]]
        self.rows_read = rows_read
        self.listing = table.listing

    def __len__(self) -> int:
        return len(self._table)

    @cached_property
    def properties(self) -> pa.Table:
        """The other columns, typed where that loses nothing. An empty cell is null."""
        return typed_properties(self._table, self._ends)

    @property
    def weight_column(self) -> str | None:
        """The name of one that looks like weights."""
        at = names.first_named(self._table.names, names.LIKELY_WEIGHTS)
        return None if at is None or at in self._ends else self._table.names[at]

    @property
    def distance_column(self) -> str | None:
        others = (name for name in self._table.names if name not in self.end_names)
        return next(filter(is_named_as_distance, others), None)

    @cached_property
    def nodes(self) -> tuple[pa.ChunkedArray, pa.Table] | None:
        """The keys and the properties of the nodes, if the file lists them."""
        if self.listing is None or (nodes := self.listing.nodes) is None:
            return None
        return self._as_keys(nodes.columns[0]), typed_properties(nodes, [0])

    def _as_keys(self, listed: pa.ChunkedArray) -> pa.ChunkedArray:
        return folded_column(composed(listed)) if self._folds else composed(listed)

    def graph(self, direction: Direction = "both", *, two_sided: bool = False) -> GraphData:
        sources, targets, weights, units = self.sources, self.targets, self.weights, self.units
        if self.listing and self.listing.nodes is not None and not two_sided:
            # A self edge is not kept, but its vertex is.
            listed = self._as_keys(self.listing.nodes.columns[0]).chunks
            sources, targets = (pa.chunked_array(e.chunks + listed) for e in (sources, targets))
            if weights is not None:
                weights = np.pad(weights, (0, len(sources) - len(weights)))
            if units is not None:
                units = pa.chunked_array(units.chunks + listed)
        given = sources, targets, weights, units, direction, two_sided
        graph = graph_of_edges(*given, are_distances=self.are_distances)
        if self.weight_name and not self.are_distances:
            remedy = f"pass --distance {self.weight_name} in place of the options for weights"
            if said := sign_of_distances(graph.links, self.weight_name, remedy):
                _log.warning("%s: %s", self.origin, said)
        for side in [slice(None)] if graph.is_item is None else [~graph.is_item, graph.is_item]:
            warn_of_look_alikes(self.origin, graph.keys[side].tolist())
        return graph


def read_edges(
    path: Given,
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    min_weight: float | None = None,
    weighted: bool = False,
    distance: str | None = None,
    count: bool = False,
    unit: str | None = None,
    two_sided: bool = False,
    directed: bool = False,
    key: str | None = None,
    signal: str = "",
    layout: Layout = DETECT,
) -> EdgeTable:
    """Read the edges in `path`, or in standard input if it is ``-``.

    `source`, `target`, `weight` and `unit` are columns, by name or by number from 1. An end may be
    several, with commas between them. The edges get their weights if `weighted`, or with `count` a
    weight of 1 each. If `directed`, an edge that the file calls undirected is given both ways. If
    the file lists its nodes, and they have the attribute `key`, they go by it. The file of a
    `signal` may have items at one end.
    """
    if distance is not None:
        if weight is not None or min_weight is not None or weighted or count:
            raise InputError(
                "--distance takes the place of a weight. Leave out the options for weights."
            )
        weight, weighted = distance, True
    if weight is not None and min_weight is None and not weighted:
        raise InputError(
            "--weight only names the column of weights. Add --min-weight to filter by it, or "
            "leave out --weight."
        )
    if weighted and count:
        raise InputError(
            "Edges are weighed by a column or by their count, but not by both. Leave out --count."
        )
    if unit is not None and not (weighted or count):
        raise InputError(
            "--unit names the unit of each weight, but no weight is used. Add --weighted or "
            "--count."
        )
    if min_weight is not None and math.isnan(min_weight):
        raise InputError("--min-weight must be a number, such as 0.5.")
    is_confirmed = bool(layout.graph_form)

    def is_header(cells: Sequence[str]) -> bool:
        has_given = names.names_given(cells, source, target, weight)
        has_sides = two_sided and names.named_sides(cells) is not None
        return has_given or has_sides or names.usual_ends(cells) is not None

    if source or target:
        layout = replace(layout, graph_form=layout.graph_form or "edge-list")
    reads_weights = weighted or min_weight is not None
    wanted = Wanted("edge", is_header, two_sided, directed, reads_weights, key)
    table = read_table(file := open_file(path, layout), layout, wanted)
    table = with_joined_keys(table, layout, source=source, target=target)
    sides = two_sided and not (source or target or table.listing) and names.named_sides(table.names)
    if signal and table.has_header and not table.listing:
        sides = names.signal_ends(table.names, signal)
    ends = sides or find_ends(table, source, target)
    if not (two_sided or signal or layout.graph_form or names.named_ends(table.names)):
        doubts.warn_of_nodes(table, ends)
    units = [] if unit is None else [table.find(unit, "--unit")]
    table = with_keys(table, [*ends, *units], layout)
    rows_read = len(table)
    declared = None if two_sided else doubts.declared_kinds(table, ends, file.content.data)
    doubted = not (two_sided or declared or is_confirmed) and doubts.may_be_two_kinds(table, ends)
    if doubted and not signal:
        doubts.warn_of_two_kinds(table, ends)
    doubts.warn_of_partial_keys(table, ends)
    if not reads_weights:
        doubts.warn_of_negatives(table, ends)
    else:
        at = table.find(distance, "--distance") if distance else _find_weight(table, weight, ends)
        table, weights = read_weights(table, at, layout)
    if min_weight is not None:
        table, weights = heavy_rows(table, weights, min_weight)
    edges = EdgeTable(table, ends, rows_read, layout)
    if declared and pc.any(pc.is_in(edges.sources, pc.unique(edges.targets))).as_py():
        edges.two_kinds = declared
    elif declared and not signal:
        _log.warning(
            "%s: %s, but all are read as one kind. To cluster one kind by the other, pass "
            "--records or --two-sided.",
            *(table.origin, declared),
        )
    edges.may_be_two_kinds = doubted
    if weighted:
        edges.weights, edges.weight_name = _checked(table, edges, weights), table.names[at]
        edges.are_distances = distance is not None
    elif count:
        edges.weights = np.ones(len(table))
    edges.units = table.columns[units[0]] if units else None
    return edges


def _checked(table: FileTable, edges: EdgeTable, weights: pa.ChunkedArray) -> Reals:
    def edge(row: int) -> str:
        source, target = edges.sources[int(row)].as_py(), edges.targets[int(row)].as_py()
        return f"the edge from {source!r} to {target!r}, on {table.place(int(row))},"

    try:
        return checked_weights(weights.to_numpy(), len(table), edge)
    except InputError as error:
        remedy = " --min-weight 0 leaves them out." * ("negative" in str(error))
        raise InputError(f"{table.origin}: {error}{remedy}") from None


def find_ends(table: FileTable, source: str | None, target: str | None) -> tuple[int, int]:
    if len(table.names) < 2:
        raise InputError(
            f"{table.origin} has one column, but an edge has two ends. If something separates "
            "them, name it with --delimiter."
        )
    first = None if source is None else table.find(source, "--source")
    second = None if target is None else table.find(target, "--target")
    if first is None or second is None:
        usual = _usual_ends(table)
        if not {first, second} <= {None, *usual}:
            raise table.needs(
                "both --source and --target", "has no obvious column for the other end"
            )
        if first == usual[1] or second == usual[0]:
            usual = usual[::-1]
        return usual
    if first == second:
        raise table.needs("--source and --target", f"cannot have {source!r} as both ends")
    return first, second


def _usual_ends(table: FileTable) -> tuple[int, int]:
    if not table.has_header:
        _check_first_two(table)
        return 0, 1
    if ends := names.named_ends(table.names):
        return ends
    left = names.possible_ends(table.names)
    if len(left) == 2:
        return left[0], left[1]
    if len(left) < 2 or not _share_keys(table, left[0], left[1]):
        error = table.needs(
            "--source and --target", "does not say which columns are an edge's ends"
        )
        raise InputError(f"{error} {_OTHER_FORMS}")
    _log.warning(
        "%s: took %r and %r for the ends of the edges. --source and --target choose others. %s",
        *(table.origin, table.names[left[0]], table.names[left[1]], _OTHER_FORMS),
    )
    return left[0], left[1]


def _check_first_two(table: FileTable) -> None:
    """Without names the ends come first, but so might a row number or the middle of a triple."""
    if len(table.names) > 2 and not _share_keys(table, 0, 1):
        _log.warning(
            "%s: took the first two columns for the ends of the edges, though they share no key. "
            "--source and --target choose others. %s",
            *(table.origin, _OTHER_FORMS),
        )


def _share_keys(table: FileTable, first: int, second: int) -> bool:
    return not set(doubts.texts(table, first)).isdisjoint(doubts.texts(table, second))


def _find_weight(table: FileTable, weight: str | None, ends: tuple[int, int]) -> int:
    if weight is not None:
        index = table.find(weight, "--weight")
    elif len(table.names) == 3:
        [index] = {0, 1, 2} - set(ends)
    else:
        usual = *names.WEIGHTS, *names.LIKELY_WEIGHTS
        named = (names.column_named(table.names, name) for name in usual)
        index = next((at for at in named if at is not None), ends[0])
    if index in ends and len(table.names) == 2:
        raise InputError(
            f"{table.origin} needs a column of weights, but has only the two ends. Leave out the "
            "options that ask for weights."
        )
    if index in ends:
        raise table.needs("--weight", "needs a column of weights besides the two ends")
    return index
