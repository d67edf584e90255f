"""Reading from and publishing to a real Neo4j, beside the usual ways of doing the same."""

import random
import time
from collections import defaultdict
from contextlib import contextmanager
from itertools import count, cycle, islice
from operator import itemgetter
from pathlib import Path
from statistics import median

import numpy as np

import microclust_core as mc
from benchmarks.support import datasets, servers
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.decisions import FEWEST_KEYS, consistent, decision_of
from microclust_core.files.jobs import read_job
from microclust_core.job.job import parse_job
from microclust_core.refresh import steps
from microclust_core.refresh.planning.wanted import spelt_out, wanted_of
from microclust_core.store.database.sessions import Database
from microclust_core.store.decisions import add_decisions, remove_decisions
from microclust_core.store.jobs import JobStore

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


def result_on(driver, label, clustering=PAPER):
    job = job_on(label, clustering)
    return job, steps.cluster(job, steps.extract(Database(driver), job))


def timed(function, *arguments):
    start = time.perf_counter()
    answer = function(*arguments)
    return time.perf_counter() - start, answer


def in_batches(driver, statement, rows):
    rows = iter(rows)
    while batch := list(islice(rows, BATCH)):
        driver.execute_query(f"UNWIND $rows AS row {statement}", rows=batch)


def publish(driver, label):
    """The seconds to plan and publish, and the run."""
    job, result = result_on(driver, label)
    spent, report = timed(steps.publish, Database(driver), job, result)
    return spent, report.run


def merge(driver, label):
    """The seconds to write the same clusters, memberships and polished edges with MERGE."""
    driver.execute_query("CREATE INDEX IF NOT EXISTS FOR (k:MicroCluster) ON (k.id)")
    driver.execute_query("CALL db.awaitIndexes()")
    job, result = result_on(driver, label)
    wanted = wanted_of(result.only.result, job)
    edits = spelt_out(wanted, np.arange(wanted.row_count), job.source)
    groups = {f"{label}{edit.row}": edit.cluster for edit in edits}
    smaller, larger, observed = wanted.tables["polished"].values()
    ends = (wanted.keys[smaller], wanted.keys[larger], observed.tolist())
    writes = {
        """MERGE (k:MicroCluster {id: row.id})
        SET k.job = 'j', k.name = row.name, k.size = row.size, k.density = row.density""": [
            {"id": name, "name": g.name, "size": len(g.members), "density": g.density}
            for name, g in groups.items()
        ],
        f"""MATCH (n:{label} {{id: row.key}}) MATCH (k:MicroCluster {{id: row.id}})
        MERGE (n)-[m:IN_CLUSTER]->(k) SET m.ties = row.ties""": [
            {"id": name, "key": key, "ties": ties}
            for name, edit in zip(groups, edits, strict=True)
            for key, ties in zip(edit.cluster.members, edit.ties, strict=True)
        ],
        f"""MATCH (a:{label} {{id: row.a}}) MATCH (b:{label} {{id: row.b}})
        MERGE (a)-[p:POLISHED {{job: 'j'}}]->(b) SET p.observed = row.observed""": [
            {"a": a, "b": b, "observed": observed} for a, b, observed in zip(*ends, strict=True)
        ],
    }
    return sum(timed(in_batches, driver, *write)[0] for write in writes.items()), None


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


def written(driver):
    counts = "RETURN COUNT { ()-[:IN_CLUSTER]->() }, COUNT { ()-[:POLISHED]->() }"
    return tuple(driver.execute_query(counts).records[0])


def erase_output(driver):
    with driver.session() as session:
        for pattern in (
            "()-[x:POLISHED|IN_CLUSTER]->()",
            "(x:MicroCluster|MicroClusterDigest|MicroClusterChange|MicroClusterRun|MicroClusterJob)",
        ):
            session.run(f"MATCH {pattern} CALL (x) {{ DELETE x }} IN TRANSACTIONS").consume()


def kept(run, before):
    return f"{1 - (run.dissolved + run.merged) / before.clusters:.1%}"


def prepare():
    for make_graph in (dblp, groups_of_five):
        servers.loaded(make_graph)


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


def publishing():
    """Java compiles during the first turn."""
    header("Turn", "MERGE", "Plan + publish", "Ratio")
    counts = set()
    with driver_to(dblp) as driver:
        for turn, writes in enumerate(((publish, merge), (merge, publish)), 1):
            spent = {}
            for write in writes:
                erase_output(driver)
                spent[write], run = write(driver, "Node")
                counts.add(written(driver))
            usual, ours = spent[merge], spent[publish]
            row(turn, seconds(usual), seconds(ours), f"{usual / ours:.1f}")
        assert counts == {(run.memberships, run.polished_edges)}


def nights(turns=5):
    """The median of each kind of night. Before the first, Java compiles on the same work."""

    def night(share=0, verify=False):
        if share:
            rewire(driver, "Node", next(seeds), share)
        results = steps.cluster(job, steps.extract(Database(driver), job, verify=verify))
        spent, report = timed(steps.publish, Database(driver), job, results)
        return spent, report.run

    header("Night", "Plan", "Publish", "Both", "Ratio", "Changes", "Polished edges written")
    job, seeds = job_on("Node", PAPER), count()
    with driver_to(dblp) as driver:
        for share in (0, 0, 0.001, 0.01):
            night(share)
        erase_output(driver)
        first = night()
        kinds = {"first": [first], "unchanged, --verify": [night(verify=True)]}
        kinds["unchanged"] = [night() for _ in range(turns)]
        for share in (0.001, 0.01):
            kinds[f"{share:.1%} changed"] = [night(share) for _ in range(turns)]
    for name, runs in kinds.items():
        spent, run = sorted(runs, key=itemgetter(0))[len(runs) // 2]
        changes = run.born + run.split + run.merged + run.dissolved + run.changed + run.updated
        times = map(seconds, (run.plan_seconds, spent - run.plan_seconds, spent))
        edges = run.polished_added + run.polished_removed
        row(name, *times, f"{first[0] / spent:.1f}", f"{changes:,}", f"{edges:,}")


def decisions(turns=3, count=1_000):
    """Whole nights of the shipped job, with and without decisions of all five kinds in turn."""
    shipped = read_job(Path(__file__).parents[1] / "dags/companies.yaml")
    source = {"label": "Node", "key": "id", "relationships": "LINK", "describe": True}
    job, rng = parse_job(shipped.written() | {"source": source}), random.Random(0)
    spent = defaultdict(list)
    with driver_to(dblp) as driver:
        database = Database(driver)
        steps.refresh(database, job)
        rows = driver.execute_query(
            "MATCH (k:MicroCluster) RETURN k.id, k.members ORDER BY k.members"
        )
        chosen, made = rng.sample(rows.records, 2 * count), []
        for kind, (name, keys), (_, others) in zip(cycle(FEWEST_KEYS), chosen, chosen[count:]):
            named = {"together": [keys[0], others[0]], "apart": keys[:2], "exclude": keys[:1]}
            more = (
                {}
                if kind in named
                else {"cluster": name, "title": name * (kind == "title") or None}
            )
            made.append(decision_of(kind, named.get(kind, keys), **more))
        made, store = consistent(made)[0], JobStore(database, job)
        for has_decisions in (False, True, True, False):
            if has_decisions:
                add_decisions(store, made)
            else:
                remove_decisions(store, [each.id for each in made])
            steps.refresh(database, job)
            for turn in range(turns):
                spent["unchanged", has_decisions].append(timed(steps.refresh, database, job)[0])
                if turn % 2:
                    rewire(driver, "Node", rng.random(), 0.001)
                    spent["0.1% changed", has_decisions].append(
                        timed(steps.refresh, database, job)[0]
                    )
    header("Night", "No decisions", f"{len(made):,} decisions", "Ratio")
    for night in ("unchanged", "0.1% changed"):
        plain, decided = (median(spent[night, each]) for each in (False, True))
        row(night, seconds(plain), seconds(decided), f"{decided / plain:.2f}")


def _whole_runs(make_graph, clustering, changed_nights):
    steps_taken = ("Extract", "Cluster", "Plan", "Publish")
    header("Run", "Clusters", "Memberships", "Polished edges", *steps_taken, "All", "Ids kept")
    with driver_to(make_graph) as driver:
        before, job = None, job_on("Node", clustering)
        for night in range(1 + changed_nights):
            if night:
                rewire(driver, "Node", night)
            spent, report = timed(steps.refresh, Database(driver), job)
            run = report.run
            counts = (f"{n:,}" for n in (run.clusters, run.memberships, run.polished_edges))
            times = (seconds(getattr(run, f"{step.lower()}_seconds")) for step in steps_taken)
            name = f"{make_graph.__name__}, {'1% changed' if night else 'first'}"
            row(name, *counts, *times, seconds(spent), kept(run, before) if before else "")
            before = run


def end_to_end():
    _whole_runs(dblp, {}, 1)


def million():
    _whole_runs(groups_of_five, PAPER, 1)


if __name__ == "__main__":
    run_parts(__doc__, prepare, reading, publishing, nights, decisions, end_to_end, million)
