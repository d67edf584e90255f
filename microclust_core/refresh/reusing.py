"""Carry a search for a threshold from night to night."""

from typing import Any

from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.hashes import hash_of
from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import Run, amended, choice_of
from microclust_core.data.runs.search import Reuse, ThresholdSearch, is_near, search_in
from microclust_core.data.settings import Settings
from microclust_core.job.job import Job


def terms_of(job: Job) -> str:
    return f"{hash_of(job.source.digest, job.clustering):016x}"


def preference(terms: str, previous: Run | None, graph: GraphData) -> Settings | None:
    """The last choice. It needs no search if the job is the same, and the graph as large."""
    choice, search = choice_of(previous), search_in(previous.search if previous else None)
    if choice and search and search.fits(terms, graph.linked_count, graph.edge_count):
        return Reuse(**vars(choice), score=search.score, others=search.others)
    return choice


def with_search(
    run: Run, terms: str, previous: Run | None, prefer: Settings | None, found: Result
) -> Run:
    """Drift counts from the night of the search, so that it cannot creep by unseen."""
    scores = {(e.threshold, e.min_common): e.score for e in found.method.candidates or ()}
    choice: Any = run.threshold, run.min_common
    score = scores.pop(choice, None)
    if score is None:
        return run
    held = isinstance(prefer, Reuse) and is_near(score, prefer.score)
    if held and previous and choice == (previous.threshold, previous.min_common):
        return amended(run, search=previous.search, choice_reused=True)
    by_region = run.consolidate and run.method != 1
    others = tuple(each for each, own in scores.items() if own is not None and by_region)
    search = ThresholdSearch(terms, run.source_nodes, run.source_edges, score, others)
    return amended(run, search=search.as_json())
