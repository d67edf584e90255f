"""Many tenants beside one graph, and how long `init` looks at a database."""

import gzip
import random
from itertools import chain, combinations

import yaml

from benchmarks.refresh import dblp, driver_to, erase_output, in_batches, timed
from benchmarks.support import datasets
from benchmarks.support.reporting import header, row, run_parts, seconds
from microclust_core.advice.proposal import propose
from microclust_core.job.job import parse_job
from microclust_core.refresh import steps
from microclust_core.store.database.sessions import Database

TENANTS = 1_000
TURNS = 3
KEPT = 30


def create(driver, label, nodes):
    """Returns the element id of each node."""
    statement = f"UNWIND $rows AS row CREATE (n:{label}) SET n = row RETURN collect(elementId(n))"
    batches = (nodes[at : at + 10_000] for at in range(0, len(nodes), 10_000))
    return [*chain(*(driver.execute_query(statement, rows=b).records[0][0] for b in batches))]


def link(driver, rows):
    """Each row is a start's element id, a type, and an end's."""
    ends = "MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[2]"
    in_batches(driver, f"{ends} CREATE (a)-[:$(row[1])]->(b)", rows)


def noisy_groups(rng, count, size):
    """Groups with 85% of their pairs, and a random edge for every fourth vertex."""
    groups = (range(first, first + size) for first in range(0, count, size))
    pairs = [pair for group in groups for pair in combinations(group, 2) if rng.random() < 0.85]
    return pairs + [tuple(rng.sample(range(count), 2)) for _ in range(count // 4)]


def _tenants(count, size):
    rng = random.Random(0)
    source = {"label": "Company", "key": "id", "relationships": "LINK"}
    jobs = [
        parse_job({"name": "whole", "source": source}),
        parse_job({"name": "tenants", "source": source | {"partition_by": "tenant"}}),
    ]
    with driver_to() as driver:
        nodes = [{"id": f"c{at}", "tenant": f"t{at // count}"} for at in range(TENANTS * count)]
        handles = create(driver, "Company", nodes)
        edges = [
            (handles[first + a], "LINK", handles[first + b])
            for first in range(0, len(nodes), count)
            for a, b in noisy_groups(rng, count, size)
        ]
        link(driver, edges)
        moved = rng.sample(edges, len(edges) // 100)
        best = {}
        for _ in range(TURNS):
            for job in jobs:
                erase_output(driver)
                for night in ("first", "unchanged", "1% removed"):
                    if night == "1% removed":
                        _unlink(driver, moved)
                    spent, report = timed(steps.refresh, Database(driver), job)
                    assert not report.failures
                    best[night, job.name] = min(spent, best.get((night, job.name), spent))
                link(driver, moved)
        for job in jobs:
            erase_output(driver)
            spent = [timed(steps.refresh, Database(driver), job)[0] for _ in range(KEPT + TURNS)]
            best[f"unchanged, {KEPT} runs kept", job.name] = min(spent[KEPT:])
    for night in dict.fromkeys(night for night, _ in best):
        whole, each = best[night, "whole"], best[night, "tenants"]
        row(count, f"{len(edges):,}", night, seconds(whole), seconds(each), f"{each / whole:.1f}")


def _unlink(driver, edges):
    ends = "MATCH (a)-[r:LINK]->(b) WHERE elementId(a) = row[0] AND elementId(b) = row[2]"
    in_batches(driver, f"{ends} DELETE r", edges)


def tenants():
    header("Nodes a tenant", "Edges", "Night", "One graph", "1,000 partitions", "Ratio")
    for count, size in ((18, 6), (60, 10)):
        _tenants(count, size)


def load_knowledge_graph(driver):
    """Eight labels with no label in common, 200 types, and a million relationships."""
    rng, count = random.Random(0), 250_000
    nodes = [{"id": f"e{at}", "name": f"Entity {at}"} for at in range(count)]
    by_label = [create(driver, f"Kind{kind}", nodes[kind::8]) for kind in range(8)]
    handles = [by_label[at % 8][at // 8] for at in range(count)]
    pairs = noisy_groups(rng, count, 10)
    link(driver, ((handles[a], f"TYPE_{rng.randrange(200)}", handles[b]) for a, b in pairs))


def load_baskets(driver):
    with gzip.open(datasets.FOLDER / "records/retail.txt.gz", "rt") as file:
        baskets = [line.split() for line in file]
    skus = sorted(set(chain(*baskets)))
    products = dict(zip(skus, create(driver, "Product", [{"sku": s} for s in skus]), strict=True))
    buyers = create(driver, "Buyer", [{"id": at} for at in range(len(baskets))])
    pairs = zip(buyers, baskets, strict=True)
    link(driver, ((buyer, "BOUGHT", products[sku]) for buyer, basket in pairs for sku in basket))


def _init_and_refresh(name, driver):
    edges = driver.execute_query("RETURN COUNT { ()-->() }").records[0][0]
    (first, _), (again, proposal) = (timed(propose, Database(driver)) for _ in range(2))
    job = parse_job(yaml.safe_load(proposal.text))
    spent, report = timed(steps.refresh, Database(driver), job)
    row(name, f"{edges:,}", *map(seconds, (first, again, spent)), f"{report.run.clusters:,}")


def init():
    header("Database", "Relationships", "init", "Again", "Its job's first refresh", "Clusters")
    with driver_to(dblp) as driver:
        _init_and_refresh("dblp", driver)
    for name, load in (("200 types", load_knowledge_graph), ("retail", load_baskets)):
        with driver_to() as driver:
            load(driver)
            _init_and_refresh(name, driver)


if __name__ == "__main__":
    run_parts(__doc__, tenants, init)
