"""From the method's result to one in which an analyst's decisions hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from microclust_core.data.arrays import Reals, Rows
from microclust_core.data.results.decisions import Decision, Mark
from microclust_core.data.results.memberships import Memberships, joined_memberships
from microclust_core.data.results.result import Result, result_of
from microclust_core.engine.consolidation import count_ties, final_order, weigh_ties
from microclust_core.engine.deciding import Edited, edited_clusters
from microclust_core.engine.pipeline.sides import linked_rows, links_of
from microclust_core.engine.runtime import Workers


def with_decisions(result: Result, decisions: Sequence[Decision]) -> Result:
    """The `result` has no places yet, and the `decisions` do not contradict each other."""
    if not decisions:
        return result
    result = replace(result, decisions=tuple(decisions))
    graph, settings, before = result.graph, result.method.settings, result.memberships
    (links, sides), count = links_of(graph, settings.max_degree), max(graph.vertex_count, 1)
    is_item = np.zeros(graph.vertex_count, np.bool_) if sides is None else sides
    with Workers(settings.threads) as workers:

        def strength(sets: Rows) -> Reals:
            weights = weigh_ties(links, sets, workers)
            return (
                count_ties(links.rows, sets, workers).astype(float) if weights is None else weights
            )

        terms = is_item, strength, settings.min_size, count * graph.directed
        gone, rows, edits = edited_clusters(linked_rows(result), result.rules, *terms)
        new = Memberships(
            Rows(rows.starts, rows.items % np.uint32(count)),
            count_ties(links.rows, rows, workers),
            weigh_ties(links, rows, workers),
            None if sides is None else sides[rows.items],
        )
    kept = np.delete(np.arange(result.row_count), gone)
    whole = joined_memberships([before.take(kept), new])
    order = np.lexsort(final_order(whole.rows))
    if graph.directed:
        order = order[np.argsort(-whole.members().rows.lengths()[order], kind="stable")]
    places = order.argsort()[len(kept) :].tolist()
    marks = {row: _mark(each, result) for row, each in zip(places, edits, strict=True)}
    decided = result_of(graph, result.method, whole.take(order), result.polished)
    return replace(decided, decisions=result.decisions, marks=marks)


def _mark(cluster: Edited, result: Result) -> Mark:
    added = sorted(cluster.added.keys() & cluster.members)
    keys, by = result.keys[added].tolist(), map(cluster.added.__getitem__, added)
    return Mark(tuple(sorted(cluster.decisions)), tuple(keys), tuple(by), cluster.drift)
