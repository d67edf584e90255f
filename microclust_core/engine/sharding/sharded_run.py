"""One call of the engine on a graph in shards."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from microclust_core.engine.pipeline import ADVICE, Run, links_of
from microclust_core.engine.runtime import Tasks, Workers, largest, refusing
from microclust_core.engine.sharding.cliques import list_cliques
from microclust_core.engine.sharding.loading import load
from microclust_core.engine.sharding.polished_rows import spell_out
from microclust_core.engine.sharding.rounds import counted_pairs, first_stage, run_rounds
from microclust_core.engine.sharding.source_rows import SourceRows
from microclust_core.engine.tuning import Routines
from microclust_core.model.graph import Graph, adjacency, degrees
from microclust_core.model.settings import Settings
from microclust_core.model.spread import EdgeParts


def in_shards(edges: EdgeParts, settings: Settings) -> Graph:
    """The workers keep its edges, and the connection lasts, for as long as the graph does."""
    assert settings.scheduler
    tasks = Tasks(settings.scheduler)
    try:
        with refusing("Raise shards", str):
            return load(tasks, edges, settings.shards or "auto")
    except BaseException:
        tasks.close()
        raise


@contextmanager
def running_in_shards(graph: Graph, settings: Settings) -> Iterator[Run]:
    """A run that fails takes the graph's shards with it."""
    rows = adjacency(graph)
    assert isinstance(rows, SourceRows)
    routines = Routines(
        first_stage, counted_pairs, run_rounds, list_cliques, partial(spell_out, rows)
    )
    try:
        with refusing(ADVICE, partial(_blame, graph)), Workers(settings.threads) as workers:
            yield Run(graph, *links_of(graph, settings.max_degree), settings, workers, routines)
    except BaseException:
        rows.shards.tasks.close()
        raise


def _blame(graph: Graph) -> str:
    return largest("The largest hubs, with their edges", graph.keys, degrees(graph))
