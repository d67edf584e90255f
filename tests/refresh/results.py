"""Results and published states, made without a database."""

from itertools import combinations

from microclust_core.model.batch import Batch
from microclust_core.model.extract import Extract, Origin
from microclust_core.model.graph import Graph, adjacency
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.run import begin_run
from microclust_core.refresh import steps
from microclust_core.refresh.target import target_of
from tests.integration.graphs import job_of

NOTHING = Published(0, [], [], [], [], [])


def extract_of(*groups, previous=None):
    """A source that is one clique for each group."""
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    graph = Graph.from_edges([a for a, _ in pairs], [b for _, b in pairs])
    origin = Origin("digest", previous, ("bookmark",))
    displays = [None if at % 2 else f"No. {at}" for at in range(graph.vertex_count)]
    run = begin_run("companies")
    nodes = {"keys": graph.keys, "displays": displays, "links": adjacency(graph)}
    return Batch(run, [Extract(run=run, origin=origin, **nodes)])


def result_of(*groups):
    return steps.cluster(job_of(), extract_of(*groups)).only


def target_for(*groups, missing=()):
    return target_of(result_of(*groups), job_of(), missing)


def applied(published, plan):
    """What a database would hold after the plan."""
    clusters = {k.id: k for k in published.clusters if k.id not in plan.ended}
    for name, (members, ties, title, density, *_) in [
        *plan.new.items(),
        *(e[:2] for e in plan.edits),
    ]:
        keys = list(members)
        clusters[name] = PublishedCluster(name, title, len(keys), density, keys, keys, list(ties))
    edges = [
        edge
        for edge, handle in zip(polished_of(published), published.polished_handles, strict=True)
        if handle not in plan.polished_to_remove
    ]
    edges += zip(*(column.tolist() for column in plan.polished_to_add), strict=True)
    columns = ([edge[at] for edge in edges] for at in range(3))
    return Published(plan.generation, list(clusters.values()), *columns, list(map(str, edges)))


def polished_of(published):
    columns = (published.polished_starts, published.polished_ends, published.polished_observed)
    return list(zip(*columns, strict=True))
