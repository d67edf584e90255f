"""Find every pair of similar sets, on this machine's threads or on a Dask cluster."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices, joined_rows, starts_of
from microclust_core.engine.runtime import Limits, Meter, Span, Workers
from microclust_core.engine.similarity.measures import Rule
from microclust_core.engine.similarity.planning import Prober, SearchPlan, plan_for
from microclust_core.engine.similarity.queries import Found, Query, Sets

LONG_SEARCH = 500_000_000
"""Steps, about a second's worth."""

# The plan only estimates, so it refuses a search only when that is clearly over the limit.
_SURE_SHARE = 2 / 3
# Work is cut into spans as rows are, with so many nanoseconds for an item.
_WORK_PER_ITEM = 16
_BLOCKS_PER_THREAD = 8


class Pairs(NamedTuple):
    rows: Rows
    """Each pair once, in the row of one of its ends."""
    common: Vertices
    """For each pair, the size of the intersection, if that was asked for."""


def similar_pairs(
    sets: Sets,
    rule: Rule,
    limits: Limits,
    workers: Workers,
    name: str,
    *,
    changed: Flags | None = None,
    with_common: bool = False,
    only_count: bool = False,
) -> Pairs:
    """The pairs that pass the rule. With `changed`, only those that have a flagged end.

    Between two families, only the probes have rows in the result. With `only_count` it is empty,
    and the pairs are only charged to the limits.
    """
    if sets.first_probe:
        changed = np.arange(sets.members.row_count) >= sets.first_probe
    probes = np.ones(sets.members.row_count, np.bool_) if changed is None else changed
    query = Query(sets, rule, probes, changed is None, with_common)
    edges, steps = Meter(limits.edges, name), Meter(limits.steps, name)

    def spend(found: Found) -> Found:
        workers.checkpoint()
        edges.spend(found.edges)
        steps.spend(found.steps)
        nothing = np.empty(0, np.uint32)
        return Found(nothing, nothing, nothing, 0, 0) if only_count else found

    plan = plan_for(query, workers)
    is_long = (forecast := int(plan.steps[-1])) > LONG_SEARCH
    if is_long:
        Meter(limits.steps._replace(ledger=None), name).spend(int(_SURE_SHARE * forecast))
    if is_long and workers.remote:
        least = _BLOCKS_PER_THREAD * workers.remote.thread_count()
        runs = _balanced(np.arange(len(plan.work)), plan.work, least)
        shared = query, plan, limits.edges.value
        parts = workers.remote.map(_probe, shared, runs, lambda part: list(map(spend, part)))
    else:
        # The last blocks cost most, and cannot be cut. They go first, and the threads end together.
        parts = workers.map_with(
            lambda: Prober(query, plan),
            lambda prober, span: list(map(spend, prober.probe(*span))),
            workers.spans(plan.work // _WORK_PER_ITEM, per_thread=6, shortest=25_000)[::-1],
        )[::-1]
    pieces = [found for part in parts for found in part]
    if len(pieces) == 1:
        return Pairs(Rows(starts_of(pieces[0].lengths), pieces[0].partners), pieces[0].common)
    rows = joined_rows([found.lengths for found in pieces], [found.partners for found in pieces])
    return Pairs(rows, np.concatenate([rows.items[:0], *(found.common for found in pieces)]))


def _probe(query: Query, plan: SearchPlan, most_edges: int, start: int, stop: int) -> list[Found]:
    """On Dask. A block that alone passes the limit on edges ends early: it will be refused."""
    pieces, edges = [], 0
    for found in Prober(query, plan).probe(start, stop):
        pieces.append(found)
        edges += found.edges
        if edges > most_edges:
            break
    return pieces


def _balanced(cuts: Counts, work: Counts, least: int) -> list[Span]:
    """Runs of probes of about equal work, none so long that losing or awaiting it would hurt."""
    count = max(least, int(work[-1]) // (2 * LONG_SEARCH))
    inner = cuts[work.searchsorted(np.linspace(0, work[-1], count + 1)[1:-1])]
    return list(pairwise(np.unique([0, *inner, cuts[-1]]).tolist()))
