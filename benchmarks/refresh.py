"""Reading from a real Neo4j beside the usual way, and publishing a million memberships."""

import random
import time
from contextlib import contextmanager
from itertools import islice

import microclust_core as mc
from benchmarks.support import datasets, servers
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from microclust_core.data.graphs.graph import GraphData
from microclust_core.job.job import parse_job
from microclust_core.refresh import steps
from microclust_core.store.database.sessions import Database

PAPER = {"threshold": 0.3, "min_common": 3, "consolidate": False}
BATCH = 10_000


def dblp():
    return datasets.graph("dblp")


def groups_of_five():
    return mc.planted_graph(600_000, 201_000, group_size=5, multiplicity=2, keep=1.0).graph


def job_on(label, clustering):
    source = {"label": label, "key": "id", "relationships": "LINK"}
    return parse_job({"name": label, "source": source, "clustering": clustering})


@contextmanager
def driver_to(make_graph=None):
    """A new server that holds the graph, or else nothing."""
    with servers.server_with(make_graph) as access, servers.driver_of(access) as driver:
        yield driver


def timed(function, *arguments):
    start = time.perf_counter()
    answer = function(*arguments)
    return time.perf_counter() - start, answer


def in_batches(driver, statement, rows):
    rows = iter(rows)
    while batch := list(islice(rows, BATCH)):
        driver.execute_query(f"UNWIND $rows AS row {statement}", rows=batch)


def rewire(driver, label, seed, share=0.01):
    """Move one end of a share of the edges to a random node."""
    extracted = steps.extract(Database(driver), job_on(label, PAPER)).only
    rng, edges = (
        random.Random(seed),
        list(mc.Graph(GraphData(extracted.keys, extracted.links)).edges()),
    )
    moved = rng.sample(edges, int(share * len(edges)))
    moves = [[*edge, rng.choice(extracted.keys)] for edge in moved]
    statement = f"""MATCH (a:{label} {{id: row[0]}})-[r:LINK]-(:{label} {{id: row[1]}})
        MATCH (c:{label} {{id: row[2]}}) DELETE r CREATE (a)-[:LINK]->(c)"""
    in_batches(driver, statement, moves)


def erase_output(driver):
    with driver.session() as session:
        for pattern in (
            "()-[x:POLISHED|IN_CLUSTER]->()",
            "(x:MicroCluster|MicroClusterDigest|MicroClusterChange|MicroClusterRun|MicroClusterJob)",
        ):
            session.run(f"MATCH {pattern} CALL (x) {{ DELETE x }} IN TRANSACTIONS").consume()


def kept(run, before):
    return f"{1 - (run.dissolved + run.merged) / before.clusters:.1%}"


def reading():
    with driver_to(dblp) as driver:

        def row_per_edge():
            sources, targets = [], []
            with driver.session() as session:
                for source, target in session.run(
                    "MATCH (a:Node)-[:LINK]->(b:Node) RETURN a.id, b.id"
                ):
                    sources.append(source)
                    targets.append(target)
            return len(sources)

        def extract():
            return len(steps.extract(Database(driver), job_on("Node", PAPER)).only.links.items) // 2

        (usual, rows), (ours, edges) = best_of(3, row_per_edge, extract)
    assert rows == edges
    header("Edges", "A row per edge", "Extract", "Ratio")
    row(f"{edges:,}", seconds(usual), seconds(ours), f"{usual / ours:.1f}")


def million():
    steps_taken = ("Extract", "Cluster", "Plan", "Publish")
    header("Run", "Clusters", "Memberships", "Polished edges", *steps_taken, "All", "Ids kept")
    with driver_to(groups_of_five) as driver:
        before, job = None, job_on("Node", PAPER)
        for night in range(2):
            if night:
                rewire(driver, "Node", night)
            spent, report = timed(steps.refresh, Database(driver), job)
            run = report.run
            counts = (f"{n:,}" for n in (run.clusters, run.memberships, run.polished_edges))
            times = (seconds(getattr(run, f"{step.lower()}_seconds")) for step in steps_taken)
            name = "1% changed" if night else "first"
            row(name, *counts, *times, seconds(spent), kept(run, before) if before else "")
            before = run


if __name__ == "__main__":
    run_parts(__doc__, reading, million)
