"""Carry a search for a threshold from night to night."""

from typing import Any

from microclust_core.model.clustering import Clustering
from microclust_core.model.graph import Graph, linked_count
from microclust_core.model.hashes import hash_of
from microclust_core.model.job import Job
from microclust_core.model.run import Run, amended, choice_of
from microclust_core.model.search import Reuse, Search, is_near, search_in
from microclust_core.model.settings import Settings


def terms_of(job: Job) -> str:
    return f"{hash_of(job.source.digest, job.clustering):016x}"


def preference(terms: str, previous: Run | None, graph: Graph) -> Settings | None:
    """The last choice. It needs no search if the job is the same, and the graph as large."""
    choice, search = choice_of(previous), search_in(previous.search if previous else None)
    if choice and search and search.fits(terms, linked_count(graph), graph.edge_count):
        return Reuse(**vars(choice), score=search.score, others=search.others)
    return choice


def with_search(
    run: Run, terms: str, previous: Run | None, prefer: Settings | None, found: Clustering
) -> Run:
    """Drift counts from the night of the search, so that it cannot creep by unseen."""
    scores = {(each.threshold, each.min_common): each.score for each in found.candidates}
    choice: Any = run.threshold, run.min_common
    score = scores.pop(choice, None)
    if score is None:
        return run
    held = isinstance(prefer, Reuse) and is_near(score, prefer.score)
    if held and previous and choice == (previous.threshold, previous.min_common):
        return amended(run, search=previous.search, choice_reused=True)
    by_region = run.consolidate and run.method != 1
    others = tuple(each for each, own in scores.items() if own is not None and by_region)
    search = Search(terms, run.source_nodes, run.source_edges, score, others)
    return amended(run, search=search.as_json())
