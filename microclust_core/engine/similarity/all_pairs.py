"""Find every pair of similar sets, on this machine's threads or on a Dask cluster."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microclust_core.engine.runtime import Limits, Meter, Span, Workers
from microclust_core.engine.similarity.measures import Rule
from microclust_core.engine.similarity.neighbor_intersection import Found, Prober, Query, Sets
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices, joined_rows, starts_of

LONG_SEARCH = 500_000_000
"""Steps, about a second's worth. A search that may be longer is forecast from a sample first."""

# One probe in so many makes the sample, which is read off in so many stretches.
_SAMPLE = 101
_STRETCHES = 1_000
# A forecast refuses a search only when it is clearly over the limit.
_FORECAST_WEIGHT = _SAMPLE * 2 // 3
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
) -> Pairs:
    """The pairs that pass the rule. With `changed`, only those that have a flagged end."""
    probes = np.ones(sets.members.row_count, np.bool_) if changed is None else changed
    query = Query(sets, rule, probes, changed is None, with_common)
    edges, steps = Meter(limits.edges, name), Meter(limits.steps, name)

    def spend(found: Found) -> Found:
        workers.checkpoint()
        edges.spend(found.edges)
        steps.spend(found.steps)
        return found

    blocks: list[Span] = []
    most_steps = np.square(sets.holders.lengths(), dtype=np.float64).sum() / 2
    if most_steps > (LONG_SEARCH if workers.remote else max(LONG_SEARCH, limits.steps.value)):
        cuts, work = _forecast(query, workers, Meter(limits.steps, name, _FORECAST_WEIGHT))
        if workers.remote and work[-1] > LONG_SEARCH:
            blocks = _balanced(cuts, work, _BLOCKS_PER_THREAD * workers.remote.thread_count())
    if workers.remote and blocks:
        shared = query, limits.edges.value
        parts = workers.remote.map(_probe, shared, blocks, lambda part: list(map(spend, part)))
    else:
        parts = workers.map_with(
            lambda: Prober(query),
            lambda prober, span: list(map(spend, prober.probe(*span))),
            workers.spans(sets.members.starts, per_thread=12, shortest=8_000),
        )
    pieces = [found for part in parts for found in part]
    rows = joined_rows([found.lengths for found in pieces], [found.partners for found in pieces])
    return Pairs(rows, joined_rows([], [found.common for found in pieces]).items)


def _probe(query: Query, most_edges: int, start: int, stop: int) -> list[Found]:
    """On Dask. A block that alone passes the limit on edges ends early: it will be refused."""
    pieces, edges = [], 0
    for found in Prober(query).probe(start, stop):
        pieces.append(found)
        edges += found.edges
        if edges > most_edges:
            break
    return pieces


def _forecast(query: Query, workers: Workers, steps: Meter) -> tuple[Counts, Counts]:
    """Places among the probes, and about how many steps the search takes to reach each."""
    starts, count = query.sets.members.starts, len(query.probes)
    sample = query._replace(probes=query.probes & (np.arange(count) % _SAMPLE == 0))
    cuts = np.unique([*starts.searchsorted(np.linspace(0, starts[-1], _STRETCHES)), count])

    def measure(prober: Prober, span: Span) -> Iterator[int]:
        for found in prober.probe(*span):
            workers.checkpoint()
            steps.spend(found.steps)
            yield found.steps * _SAMPLE

    spans = list(pairwise(cuts.tolist()))
    work = workers.map_with(lambda: Prober(sample), lambda *task: sum(measure(*task)), spans)
    return cuts, starts_of(np.array(work))


def _balanced(cuts: Counts, work: Counts, least: int) -> list[Span]:
    """Runs of probes of about equal work, none so long that losing or awaiting it would hurt."""
    count = max(least, int(work[-1]) // (2 * LONG_SEARCH))
    inner = cuts[work.searchsorted(np.linspace(0, work[-1], count + 1)[1:-1])]
    return list(pairwise(np.unique([0, *inner, cuts[-1]]).tolist()))
