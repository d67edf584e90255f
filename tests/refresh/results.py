"""Results and published states, made without a database."""

from itertools import combinations

from microclust_core.model.batch import Batch
from microclust_core.model.extract import Extract, Origin
from microclust_core.model.graph import Graph, adjacency
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.run import begin_run
from microclust_core.refresh import steps
from tests.integration.graphs import job_of

NOTHING = Published(0, [], [], [], [], [])


def extract_of(*groups, previous=None):
    """A source that is one clique for each group."""
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    graph = Graph.from_edges([a for a, _ in pairs], [b for _, b in pairs])
    origin = Origin("digest", previous, ("bookmark",))
    displays = [None if at % 2 else f"No. {at}" for at in range(graph.vertex_count)]
    run = begin_run("companies")
    return Batch(run, [Extract(run, origin, graph.keys, displays, adjacency(graph))])


def result_of(*groups):
    return steps.cluster(job_of(), extract_of(*groups)).only


def applied(published, plan):
    """What a database would hold after the plan."""
    clusters = {k.id: k for k in published.clusters if k.id not in plan.ended}
    for name, (members, ties, title, density) in [*plan.new.items(), *(e[:2] for e in plan.edits)]:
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
