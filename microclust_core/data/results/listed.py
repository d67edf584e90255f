"""A result of which only the lists are known, as in a folder of tables or in a job's history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from microclust_core.data.arrays import Rows, no_rows, starts_of
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.lookup import looked_up
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.method import Method
from microclust_core.data.results.places import Places
from microclust_core.data.results.result import Result, result_of
from microclust_core.data.tables import objects


def result_of_lists(
    clusters: Sequence[StoredCluster],
    labels: Mapping[str, str] | None,
    method: Method,
    graph: GraphData | None = None,
) -> Result:
    """Keys are matched as text. Without a `graph`, it has just the named vertices."""
    lists = [list(map(str, each.members)) for each in clusters]
    if graph is None:
        keys = objects(sorted({*chain(*lists), *(labels or ())}))
        graph = GraphData(keys, no_rows(len(keys)))
    texts, count = list(map(str, graph.keys.tolist())), graph.vertex_count
    vertices = looked_up(dict(zip(texts, range(count), strict=True)), list(chain(*lists)))
    starts = starts_of(np.array(list(map(len, lists)), np.int64))
    rows = Rows(starts, vertices.astype(np.uint32)).where(vertices >= 0)
    memberships = Memberships(rows, np.zeros(len(rows.items), np.uint32)).in_order()
    result = replace(result_of(graph, method, memberships), stored=clusters)
    if labels is None:
        return result
    number = {name: at for at, name in enumerate(dict.fromkeys(labels.values()))}
    home, none = looked_up(number, list(map(labels.get, texts))), np.zeros(count, np.int64)
    return replace(result, placements=Places(home, none > 0, np.zeros(count), none, none))
