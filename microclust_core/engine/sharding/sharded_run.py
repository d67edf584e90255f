"""One call of the engine on a graph in shards."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.storage import EdgeParts
from microclust_core.data.settings import Settings
from microclust_core.engine.pipeline import ADVICE, Pipeline, links_of
from microclust_core.engine.runtime import Tasks, Workers, largest, refusing
from microclust_core.engine.sharding.cliques import list_cliques
from microclust_core.engine.sharding.loading import load
from microclust_core.engine.sharding.polished_rows import spell_out
from microclust_core.engine.sharding.rounds import IN_SHARDS
from microclust_core.engine.sharding.source_rows import SourceRows
from microclust_core.engine.tuning import Routines


def in_shards(edges: EdgeParts, settings: Settings) -> GraphData:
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
def running_in_shards(graph: GraphData, settings: Settings) -> Iterator[Pipeline]:
    """A run that fails takes the graph's shards with it."""
    rows = graph.neighbours
    assert isinstance(rows, SourceRows)
    routines = Routines(IN_SHARDS, list_cliques, partial(spell_out, rows))
    try:
        with refusing(ADVICE, partial(_blame, graph)), Workers(settings.threads) as workers:
            links, is_item = links_of(graph, settings.max_degree)
            yield Pipeline(graph, links, is_item, settings, workers, routines)
    except BaseException:
        rows.shards.tasks.close()
        raise


def _blame(graph: GraphData) -> str:
    return largest("The largest hubs, with their edges", graph.keys, graph.neighbours.lengths())
