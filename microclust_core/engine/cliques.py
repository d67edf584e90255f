"""List the maximal cliques of a graph whose twins are merged.

Twins are in the same maximal cliques, so the cliques of classes are exactly those of the graph.
"""

import numpy as np

from microclust_core.engine import clique_search as search_
from microclust_core.engine.limits import Limits, Meter
from microclust_core.engine.merged import Merged
from microclust_core.engine.workers import Span, Workers
from microclust_core.model.arrays import Rows, Vertices, joined_rows, sorted_within

STEPS_PER_CALL = 20_000_000
MEMBERS_PER_CALL = 1 << 19


def list_cliques(graph: Merged, min_size: int, limits: Limits, workers: Workers) -> Rows:
    """The maximal cliques of `min_size` (2 or more) vertices and up, each one sorted."""
    if not graph.rows.row_count:
        return Rows(np.zeros(1, np.int64), np.empty(0, np.uint32))
    later = np.empty(graph.rows.row_count, np.int64)
    workers.side_by_side(search_.count_later, graph.rows.starts, graph, later)
    cliques, members, steps = (
        Meter(limit, "The clique search")
        for limit in (limits.cliques, limits.members, limits.steps)
    )
    min_size = min(min_size, len(graph.class_of) + 1)

    def run(search: search_.Search, span: Span) -> list[tuple[Vertices, Vertices]]:
        state, pieces = search.state, []
        state[search_.ROOT] = span[0]
        while state[search_.ROOT] < span[1]:
            workers.checkpoint()
            search_.resume(graph, later, search, span[1], min_size, STEPS_PER_CALL)
            count, total, taken = state[[search_.CLIQUES, search_.MEMBERS, search_.STEPS]].tolist()
            cliques.spend(count)
            members.spend(total)
            steps.spend(taken)
            lengths = search.lengths[:count].copy()
            pieces.append((lengths, sorted_within(lengths, search.found[:total])))
        return pieces

    parts = workers.map_with(
        lambda: search_.new_search(graph, later, MEMBERS_PER_CALL),
        run,
        workers.spans(graph.rows.starts, per_thread=16, shortest=2_000),
    )
    lengths, items = zip(*(piece for part in parts for piece in part), strict=True)
    return joined_rows(lengths, items)
