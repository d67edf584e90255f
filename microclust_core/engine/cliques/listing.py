"""List the maximal cliques of a graph whose twins are merged.

Twins are in the same maximal cliques, so the cliques of classes are exactly those of the graph.
"""

import numpy as np

from microclust_core.data.arrays import Flags, Rows, Vertices, joined_rows, starts_of
from microclust_core.engine.cliques.bron_kerbosch import (
    CLIQUES,
    MEMBERS,
    ROOT,
    STEPS,
    CliqueSearch,
    count_later,
    new_search,
    resume,
)
from microclust_core.engine.kernels import sort_rows
from microclust_core.engine.runtime import Limits, Meter, Span, Workers
from microclust_core.engine.twins import Merged

STEPS_PER_CALL = 20_000_000
MEMBERS_PER_CALL = 1 << 17
_MANY_CANDIDATES = 32


def list_cliques(
    graph: Merged, min_size: int, limits: Limits, workers: Workers, roots: Flags | None = None
) -> Rows:
    """The maximal cliques of `min_size` (2 or more) vertices and up, each one sorted.

    With `roots`, only those whose first class is flagged. Just its neighbours need be in the graph.
    """
    if not graph.rows.row_count:
        return Rows(np.zeros(1, np.int64), np.empty(0, np.uint32))
    if roots is not None:
        # The search passes over a class whose neighbourhood is too small for a clique.
        graph = graph._replace(size=graph.size * roots)
    later = np.empty(graph.rows.row_count, np.int64)
    workers.side_by_side(count_later, graph.rows.starts, graph, later)
    bounds = limits.cliques, limits.members, limits.steps
    cliques, members, steps = (Meter(limit, "The clique search") for limit in bounds)
    min_size = min(min_size, len(graph.class_of) + 1)

    def run(search: CliqueSearch, span: Span) -> list[tuple[Vertices, Vertices]]:
        state, pieces = search.state, []
        state[ROOT] = span[0]
        while state[ROOT] < span[1]:
            workers.checkpoint()
            resume(graph, later, search, span[1], min_size, STEPS_PER_CALL)
            count, total, taken = state[[CLIQUES, MEMBERS, STEPS]].tolist()
            cliques.spend(count)
            members.spend(total)
            steps.spend(taken)
            lengths = search.lengths[:count].copy()
            found = Rows(starts_of(lengths), search.found[:total].copy())
            sort_rows(found, 0, count)
            pieces.append((lengths, found.items))
        return pieces

    # Only where a root has many candidates can a few rows be worth a thread.
    shortest = 2_000 if later.max() > _MANY_CANDIDATES else 20_000
    parts = workers.map_with(
        lambda: new_search(graph, later, MEMBERS_PER_CALL),
        run,
        workers.spans(graph.rows.starts, per_thread=16, shortest=shortest),
    )
    lengths, items = zip(*(piece for part in parts for piece in part), strict=True)
    return joined_rows(lengths, items)
