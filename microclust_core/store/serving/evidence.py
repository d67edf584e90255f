"""Why two nodes are together, in a job whose edges are computed and so are not in the database."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.signals import shared_in
from microclust_core.data.lookup import places_among
from microclust_core.job.source_parts import RecordSource
from microclust_core.outputs import POLISHED
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.custom_query import names_in, parameters_of
from microclust_core.store.reading.source import read_source
from microclust_core.store.reading.source_graph import graph_of_nodes

logger = logging.getLogger(__name__)


def computed_partners(
    store: JobStore, keys: list[Key], lookups: Mapping[str, Any] | None = None
) -> tuple[list[Key], bool]:
    """The partners that two nodes have in the source, and whether an edge is known to join them.

    With their `lookups`, the edges that polishing kept can stand in for an unreadable source.
    """
    source = store.job.source
    queries = " ".join(each.query or "" for each in (source, *source.parts.values()))
    if absent := parameters_of(queries) - store.query_parameters.keys():
        fault = (
            f"The job's query has parameters, such as ${min(absent)}, which the database does not "
            "keep. Name the job by its file"
        )
        if not lookups:
            raise InputError(f"{fault}.")
        if not store.job.output.name_of(POLISHED):
            raise InputError(f"{fault}, or use shared_items.")
        logger.warning("%s to see more partners than those whose edges polishing kept.", fault)
        rows = store.read("queries/variants/kept_partners", **lookups)
        return [row["key"] for row in rows], False
    for graph, one, other in _graph_with(store, keys):
        shared = np.intersect1d(graph.rows.row(one), graph.rows.row(other))
        return graph.keys[shared].tolist(), other in graph.rows.row(one)
    return [], False


def shared_by_signal(store: JobStore, keys: list[Key]) -> list[tuple[str, str | None]]:
    """Each signal with an item that two nodes share in it, or with None if it has their edge."""
    found = _graph_with(store, keys)
    return [each for graph, *ends in found for each in shared_in(graph.signals, *ends)]


def _graph_with(store: JobStore, keys: list[Key]) -> Iterator[tuple[GraphData, int, int]]:
    """The graph that has both, if one does, and their vertices."""
    reading = read_source(store.with_source(describe=False), store.job)
    for faults in reading.findings.faults.values():
        raise InputError(" ".join(faults))
    for nodes in reading.parts.values():
        one, other = places_among(nodes.keys, keys)
        if min(one, other) >= 0:
            yield graph_of_nodes(store.job, nodes), one, other


def with_items(store: JobStore) -> JobStore:
    """The job as one on records. A query's items are what the types that it names lead to."""
    source = store.job.source
    if source.records:
        return store
    (in_use,) = store.read("source/names")
    if not (types := sorted(set(names_in(source.query or "")) & set(in_use["types"]))):
        raise InputError(
            "shared_items does not fit this job's kind of source. Use shared_partners."
        )
    return store.with_source(query=None, records=RecordSource(relationships=tuple(types)))
