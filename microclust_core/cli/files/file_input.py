"""From a file of edges, records or vectors to a graph, for the commands that cluster one."""

import logging
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from microclust_core.cli.files import cluster_options as option
from microclust_core.cli.files import file_options
from microclust_core.cli.wording import flag_of, worded_for_flags
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing, counted
from microclust_core.files.opening.layout import Layout

if TYPE_CHECKING:
    from microclust_core.data.graphs.graph import GraphData
    from microclust_core.files.formats.registry import File

_log = logging.getLogger(__name__)


class Input(NamedTuple):
    graph: "GraphData"
    labels: Mapping[Any, str]
    summary: str


class Reading(NamedTuple):
    """How to take a file's rows. The mappings hold the options that were given, by keyword."""

    kinds: dict[str, bool]
    """Those of records, two_sided and vectors."""
    of_edges: dict[str, Any]
    record_columns: dict[str, Any]
    likeness: dict[str, Any]
    of_vectors: dict[str, Any]
    of_signals: dict[str, Any]

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for options in self for name, value in options.items()}

    @property
    def has_own_keys(self) -> bool:
        """Whether --key and --display may name columns of the file itself."""
        return bool(self.kinds)

    @property
    def signal_files(self) -> dict[str, str]:
        return named_values("--signal", self.of_signals.get("signal", ()))

    def files(self, file: str | None, parts: list[str] | None) -> list[str]:
        """All that are to be read."""
        if (file is None) == (not self.signal_files):
            raise InputError(
                "Name a file to read, or else one for each signal with --signal NAME=FILE."
            )
        return list(self.signal_files.values()) if file is None else [file, *(parts or ())]

    def read(
        self, file: list[str], layout: Layout, settings: dict[str, Any], **columns: Any
    ) -> Input:
        """`columns` are further ones of a file of records or vectors."""
        from microclust_core.files.formats.registry import open_file
        from microclust_core.files.signals import read_item_columns, read_signal_files
        from microclust_core.files.two_sides import holds_baskets

        limits = {k: settings.get(k) for k in ("max_edges", "max_steps", "threads", "scheduler")}
        columns, two_sided = option.given(**columns), "two_sided" in self.kinds
        if paths := self.signal_files:
            return _of_signals(read_signal_files(paths, layout), {}, self.of_signals, limits)
        if "vectors" in self.kinds:
            return _read_vectors(file, layout, self.of_vectors | columns, limits)
        opened = open_file(file, layout)
        items = self.record_columns.get("items", [])
        if "records" in self.kinds and not two_sided and "record_form" not in self.record_columns:
            key, display = map(columns.get, ("key", "display"))
            if (items or not self.likeness) and (
                table := read_item_columns(opened, layout, items, key, display)
            ):
                refuse(self.likeness, "is for one column of items. Several are weighed by rarity.")
                return _of_signals(*table, self.of_signals, limits)
        refuse(
            self.of_signals, "needs several signals: --signal, or --records with several --items."
        )
        if len(items) > 1:
            raise InputError("Several --items go only with plain --records. Name one column.")
        as_records = "records" in self.kinds or self.record_columns or self.likeness or columns
        may_be_baskets = two_sided and not self.of_edges
        if not as_records and not (may_be_baskets and holds_baskets(opened, layout)):
            return _read_edges(opened, layout, self.of_edges, two_sided)
        refuse(self.of_edges, "is for edges, and these options are for records.")
        named = {name.removeprefix("record_"): value for name, value in self.record_columns.items()}
        named |= {"items": items[0]} if items else {}
        likeness = self.likeness | limits | {"two_sided": two_sided}
        return _read_records(opened, layout, named | columns, likeness)


def _reading(
    *,
    records: option.Records = False,
    record_form: option.RecordForm = None,
    items: option.Items = None,
    record_measure: option.RecordMeasure = None,
    record_threshold: option.RecordThreshold = None,
    record_min_common: option.RecordMinCommon = None,
    min_frequency: option.MinFrequency = None,
    max_frequency: option.MaxFrequency = None,
    source: file_options.Source = None,
    target: file_options.Target = None,
    weight: file_options.Weight = None,
    min_weight: file_options.MinWeight = None,
    weighted: option.Weighted = False,
    distance: option.Distance = None,
    count: option.Count = False,
    unit: option.Unit = None,
    direction: option.Direction = None,
    two_sided: option.TwoSided = False,
    vectors: option.Vectors = False,
    vector_column: option.VectorColumn = None,
    metric: option.Metric = None,
    neighbours: option.Neighbours = None,
    exact: option.Exact = None,
    signal: option.Signal = None,
    importance: option.Importance = None,
    supporting: option.Supporting = None,
) -> Reading:
    kinds = option.given(
        records=records or None, two_sided=two_sided or None, vectors=vectors or None
    )
    of_edges = option.given(
        source=source,
        target=target,
        weight=weight,
        min_weight=min_weight,
        # A column that does not filter can only be meant to count.
        weighted=weighted or (weight is not None and min_weight is None) or None,
        distance=distance,
        count=count or None,
        unit=unit,
        direction=direction and direction.value,
    )
    of_vectors = option.given(
        vector_column=vector_column, metric=metric, neighbours=neighbours, exact=exact
    )
    likeness = option.given(
        record_measure=record_measure,
        record_threshold=record_threshold,
        record_min_common=record_min_common,
        min_frequency=option.parse_frequency("--min-frequency", min_frequency),
        max_frequency=option.parse_frequency("--max-frequency", max_frequency),
    )
    record_columns = option.given(record_form=record_form, items=items or None)
    of_signals = option.given(
        signal=signal or None, importance=importance or None, supporting=supporting or None
    )
    if signal:
        refuse(
            kinds | of_edges | likeness | record_columns,
            "does not go with --signal, which tells what each file holds.",
        )
    if vectors:
        others = {name: True for name in kinds if name != "vectors"}
        refuse(
            others | of_edges | likeness | record_columns | of_signals,
            "does not go with --vectors.",
        )
    else:
        refuse(of_vectors, "needs --vectors.")
    if records:
        refuse(of_edges, "is for edges. Leave it out with --records.")
    elif not two_sided:
        refuse(likeness | record_columns, "needs --records.")
    if two_sided:
        between_records = {name: True for name in likeness if name.startswith("record_")}
        refuse(between_records | option.given(direction=direction), "does not go with --two-sided.")
    return Reading(kinds, of_edges, record_columns, likeness, of_vectors, of_signals)


reads_graphs = file_options.option_group("reading", _reading)
"""Gives a command the options of a `Reading`."""


def named_values(flag: str, given: Iterable[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, _, value in (text.partition("=") for text in given):
        if not (name and value):
            example = "investors=investors.csv" if flag == "--signal" else "investors=2"
            raise InputError(f"{flag} takes a name and a value, as in {flag} {example}.")
        if name in values:
            raise InputError(f"{flag} has the name {name!r} twice. Give each signal its own.")
        values[name] = value
    return values


def _of_signals(
    signals: Mapping[str, Any],
    labels: Mapping[Any, str],
    options: dict[str, Any],
    limits: dict[str, Any],
) -> Input:
    from microclust_core.engine.front import combined

    importance: dict[str, Any] = named_values("--importance", options.get("importance", ()))
    for name, text in importance.items():
        with suppress(ValueError):
            importance[name] = float(text)
    graph = combined(signals, importance, options.get("supporting", ()), limits["threads"])
    return Input(
        graph, labels, f"Combined {counted(len(signals), 'signal')} into {size_of(graph)}."
    )


def _read_edges(file: "File", layout: Layout, options: dict[str, Any], two_sided: bool) -> Input:
    from microclust_core.files.edges import read_edges

    columns = {name: value for name, value in options.items() if name != "direction"}
    direction = options.get("direction", "both")
    directed = direction != "both"
    edges = read_edges(file, layout=layout, two_sided=two_sided, directed=directed, **columns)
    if edges.two_kinds and directed:
        raise InputError(
            f"{edges.origin}: {edges.two_kinds}, and some of them have the same key. In place of "
            "--direction, pass --two-sided or --records."
        )
    if edges.two_kinds:
        _log.warning("%s: %s, so it was read as with --two-sided.", edges.origin, edges.two_kinds)
    graph = edges.graph(direction, two_sided=two_sided or bool(edges.two_kinds))
    listing = edges.listing
    summary = f"Read {size_of(graph)}"
    light, idle = edges.rows_read - len(edges), len(edges) - graph.edge_count
    unused = {f"{light:,} below --min-weight": light, counted(idle, "repeated or self edge"): idle}
    if reasons := list(filter(unused.get, unused)):
        rows = counted(edges.rows_read, "entry" if listing else "row")
        summary += f", from {rows} ({', '.join(reasons)})"
    if edges.weights is None and "min_weight" not in options and edges.weight_column:
        summary += f".\nThe column {edges.weight_column!r} counts only with --weighted"
    if edges.weights is None and (name := edges.distance_column):
        summary += f".\nThe column {name!r} counts only with --distance {name}"
    if listing is None:
        return Input(graph, {}, summary + ".")
    said = " ".join([f"The file was read as {listing.form}.", *listing.notes])
    return Input(graph, listing.labels, f"{summary}.\n{said}")


def _read_records(
    file: "File", layout: Layout, columns: dict[str, Any], likeness: dict[str, Any]
) -> Input:
    from microclust_core.engine.front import graph_of_records
    from microclust_core.files.records import read_records

    records = read_records(file, layout=layout, **columns)
    _log.info("Comparing %s", counted(len(records.items), "record"))
    keywords = {name.removeprefix("record_"): value for name, value in likeness.items()}
    with worded_for_flags(records=True):
        graph = graph_of_records(records.items, **keywords)
    summary = f"Read {counted(len(records.items), 'record')} as {records.form}; "
    if likeness["two_sided"]:
        items = graph.vertex_count - len(records.items)
        summary += (
            f"{counted(graph.edge_count, 'edge')} {agreeing(graph.edge_count, 'joins', 'join')} "
        )
        summary += f"{agreeing(len(records.items), 'it', 'them')} to {counted(items, 'item')}."
    else:
        summary += _pairs_that_are("alike", graph)
    return Input(graph, records.labels, summary)


def _read_vectors(
    file: list[str], layout: Layout, options: dict[str, Any], limits: dict[str, Any]
) -> Input:
    import numpy as np

    from microclust_core.data.graphs.vectors import Nearness, sign_of_places
    from microclust_core.engine.front import graph_of_vectors
    from microclust_core.files.vectors import read_vectors

    nearness = {k: options.pop(k) for k in ("metric", "neighbours", "exact") if k in options}
    metric = nearness.get("metric", "cosine")
    table = read_vectors(
        file,
        layout=layout,
        of_places=metric == "haversine",
        column=options.pop("vector_column", None),
        **options,
    )
    count = len(table.matrix)
    _log.info("Comparing %s", counted(count, "vector"))
    with worded_for_flags():
        graph = graph_of_vectors(table.keys, table.matrix, Nearness(**nearness), limits)
    if len(table.matrix[0]) == 2 and (
        said := sign_of_places(np.asarray(table.matrix), metric, "pass --metric haversine")
    ):
        _log.warning(said)
    shown = zip(table.keys or range(count), table.labels, strict=False)
    summary = (
        f"Read {counted(count, 'vector')} of length {len(table.matrix[0]):,}; "
        f"{_pairs_that_are('near', graph)}"
    )
    return Input(graph, {key: label for key, label in shown if label}, summary)


def _pairs_that_are(close: str, graph: "GraphData") -> str:
    verb = agreeing(graph.edge_count, "is", "are")
    edges = agreeing(graph.edge_count, "edge", "edges")
    return f"{counted(graph.edge_count, 'pair')} of them {verb} {close}, and became the {edges}."


def size_of(graph: "GraphData") -> str:
    return f"{counted(graph.edge_count, 'edge')} among {counted(graph.vertex_count, 'vertex')}"


def refuse(options: dict[str, Any], reason: str) -> None:
    if options:
        raise InputError(f"{flag_of(next(iter(options)))} {reason}")
