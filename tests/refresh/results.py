"""Results and published states, made without a database."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from microclust_core.data.arrays import Rows, no_rows, starts_of
from microclust_core.data.graphs.graph import GraphData, graph_of_edges
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.result import CLUSTER, Nodes, Result
from microclust_core.data.runs.batch import Batch
from microclust_core.data.runs.extract import Extract, Origin
from microclust_core.data.runs.run import begin_run
from microclust_core.data.tables import Table, objects
from microclust_core.refresh import steps
from microclust_core.refresh.planning.plan import whole_plan
from microclust_core.refresh.planning.wanted import spelt_out, wanted_of
from microclust_core.store.publishing.tables import stored_table
from tests.integration.support.graphs import job_of


def extract_of(*groups, previous=None):
    """A source that is one clique for each group."""
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    graph = graph_of_edges([a for a, _ in pairs], [b for _, b in pairs])
    origin = Origin("digest", previous, ("bookmark",))
    nodes = Nodes([None if at % 2 else f"No. {at}" for at in range(graph.vertex_count)])
    run = begin_run("companies")
    return Batch(
        run, [Extract(run=run, origin=origin, keys=graph.keys, nodes=nodes, links=graph.rows)]
    )


def clustered(*groups):
    return steps.cluster(job_of(), extract_of(*groups)).only


def wanted_for(*groups, missing=()):
    return wanted_of(clustered(*groups).result, job_of(), missing)


def spelt(wanted, job=None):
    return spelt_out(wanted, np.arange(wanted.row_count), (job or job_of()).source)


@dataclass
class Held:
    """What a database holds of a job, in plain terms that a test can damage."""

    clusters: dict = field(default_factory=dict)
    """By id."""
    memberships: dict = field(default_factory=dict)
    """By id, a list of keys and their ties."""
    rows: dict = field(default_factory=lambda: defaultdict(dict))
    """By the name of an output and then by element id: the two ends and the columns."""

    def found(self, wanted, job):
        """As the reader gives it."""
        stored = list(self.clusters.values())
        links = [self.memberships.get(each.id, []) for each in stored]
        linked = (key for some in links for key, _ in some)
        keys = objects(dict.fromkeys([*wanted.keys.tolist(), *linked]))
        first = {key: at for at, key in reversed(list(enumerate(keys)))}
        vertices = np.array([first[key] for some in links for key, _ in some], np.uint32)
        rows = Rows(starts_of(np.array(list(map(len, links)), np.int64)), vertices)
        memberships = Memberships(rows, objects(ties for some in links for _, ties in some))
        levels = np.array([CLUSTER if each.level is None else each.level for each in stored])
        tables = {}
        for each in job.output.tables:
            own = [(a, b, handle, *rest) for handle, (a, b, *rest) in self.rows[each.name].items()]
            own = [row + (None,) * (3 + len(each.columns) - len(row)) for row in own]
            chunks = [{"columns": list(zip(*own, strict=True))}] if own else []
            tables[each.name] = stored_table(each, chunks, wanted.keys)
        graph = GraphData(keys, no_rows(len(keys)))
        return Result(
            graph, wanted.method, memberships, Table(level=levels), stored=stored, tables=tables
        )

    def plan(self, wanted, job=None, generation=1, partition=None):
        job = job or job_of()
        return whole_plan(job, self.found(wanted, job), wanted, generation, partition)

    def after(self, plan):
        held = deepcopy(self)
        for name in plan.ended:
            del held.clusters[name]
        for _, cluster, ties, *_ in (*plan.new, *plan.edits):
            held.clusters[cluster.id] = cluster._replace(members=(*cluster.members,))
            held.memberships[cluster.id] = list(zip(cluster.members, ties, strict=False))
        for name, difference in plan.differences.items():
            for handle in difference.remove:
                del held.rows[name][handle if isinstance(handle, str) else handle[0]]
            for row in added(plan, name):
                held.rows[name][str(row[0] if name == "labels" else row)] = row
        return held


def added(plan, name):
    """The rows that a plan adds to an output: the key, the other key or the id, and the columns."""
    rows = dict(plan.differences[name].add)
    rows.pop("old", None)
    ends = (
        plan.keys[rows.pop("node")],
        plan.keys[rows.pop("other")] if "other" in rows else plan.ids[rows.pop("cluster")],
    )
    return list(zip(*(column.tolist() for column in (*ends, *rows.values())), strict=True))
