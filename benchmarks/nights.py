"""Whole nights of the shipped job, from reading the source to the last write."""

import os
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from itertools import cycle
from operator import itemgetter
from pathlib import Path
from statistics import median

import numpy as np
import yaml

import microclust_core as mc
from benchmarks import dates
from benchmarks.refresh import dblp, in_batches, rewire, timed
from benchmarks.signals import load_startups
from benchmarks.support import servers
from benchmarks.support.reporting import header, row, run_parts, seconds
from benchmarks.support.rivals import as_igraph
from microclust_core.data.results.decisions import FEWEST_KEYS, consistent, decision_of
from microclust_core.job.job import parse_job
from microclust_core.refresh import steps
from microclust_core.refresh.planning.planner import Planner
from microclust_core.store.database.sessions import Database
from microclust_core.store.decisions import add_decisions, remove_decisions
from microclust_core.store.jobs import JobStore
from tests.integration.airflow.support.home import Home

ROOT = Path(__file__).parents[1]
RELEASED = "7d0e579"
JOB = yaml.safe_load((ROOT / "dags/companies.yaml").read_text())
JOB["source"] |= {"label": "Node", "key": "id", "relationships": "LINK"}
STEPS = ("Extract", "Cluster", "Plan", "Publish")
INDUSTRIES, OF_A_SECTOR, AT_RANDOM = 132, 11, 0.3


def described_dblp():
    """With what the job reads of a company. Most nodes have the industry of their neighbourhood."""
    graph, rng = dblp(), np.random.default_rng(0)
    random.seed(0)  # igraph draws from this.
    places = np.array(as_igraph(graph).community_leiden("modularity", resolution=200).membership)
    industries = rng.integers(INDUSTRIES, size=places.max() + 1)[places]
    is_odd = rng.random(len(places)) < AT_RANDOM
    industries[is_odd] = rng.integers(INDUSTRIES, size=is_odd.sum())
    return graph, {
        "name": [f"Company {key}" for key in graph.keys],
        "sector": [f"Sector {each // OF_A_SECTOR}" for each in industries],
        "industry": [f"Industry {each}" for each in industries],
    }


@contextmanager
def server_with(make_graph):
    with servers.server_with(make_graph) as access, servers.driver_of(access) as driver:
        yield access, driver


def command(access, *arguments, code=ROOT):
    """Run `microclust` as it is in the folder `code`."""
    environment = os.environ | access.environment() | {"PYTHONPATH": str(code)}
    words = [sys.executable, "-m", "microclust_core", "-q", *arguments]
    subprocess.run(words, env=environment, cwd=code, check=True, capture_output=True)


@contextmanager
def warm_server(job, code=ROOT):
    """With dblp. Java has compiled on nights of the same job on a tenth of the nodes."""
    with server_with(described_dblp) as (access, driver), tempfile.TemporaryDirectory() as folder:
        part = job | {"name": "part", "source": job["source"] | {"label": "Part"}}
        (path := Path(folder) / "part.yaml").write_text(yaml.safe_dump(part))
        for count in (30_000, 30_100, 30_100):
            driver.execute_query(f"MATCH (n:Node) WITH n LIMIT {count} SET n:Part")
            command(access, "refresh", path, code=code)
        command(access, "drop", "part", code=code)
        yield access, driver


def report(night, change, turns):
    """The median night of each kind. A `night` gives its seconds and its run."""
    header("Night", *STEPS, "All", "Less than the first")
    kinds = {"first": [night()], "unchanged": [night() for _ in range(turns)]}
    for share in (0.001, 0.01):
        kinds[f"{share:.1%} changed"] = [change(share) or night() for _ in range(turns)]
    for name, runs in kinds.items():
        spent, run = sorted(runs, key=itemgetter(0))[len(runs) // 2]
        times = (seconds(run[f"{step.lower()}_seconds"]) for step in STEPS)
        row(name, *times, seconds(spent), f"{kinds['first'][0][0] / spent:.1f}")


def by_refresh(driver, job):
    def night():
        spent, run = timed(mc.refresh, job, driver)
        return spent, vars(run)

    return night


def by_dag(access, job, folder):
    """From the start of the first task to the end of the last, as `airflow dags test` runs them."""
    home = Home(Path(folder))
    home.job.write_text(yaml.safe_dump(job))
    home.connect_to(access)
    home.migrate()

    def night():
        home.run("dags", "test", "company_clusters")
        tasks = "FROM task_instance WHERE run_id = (SELECT max(run_id) FROM dag_run)"
        ((start, end),) = home.rows(f"SELECT min(start_date), max(end_date) {tasks}")
        spent = dict(home.rows(f"SELECT task_id, duration {tasks}"))
        names = {"extract": "extract", "cluster": "cluster", "plan": "check", "publish": "publish"}
        run = {f"{step}_seconds": spent[f"microclust.{task}"] for step, task in names.items()}
        return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds(), run

    return night


def rewiring(driver):
    seeds = random.Random(0)
    return lambda share: rewire(driver, "Node", seeds.random(), share)


def shipped():
    with warm_server(JOB) as (_, driver):
        report(by_refresh(driver, JOB), rewiring(driver), turns=3)


def dag():
    with warm_server(JOB) as (access, driver), tempfile.TemporaryDirectory() as folder:
        report(by_dag(access, JOB, folder), rewiring(driver), turns=1)


def with_peers():
    job = JOB | {"output": JOB["output"] | {"peer_type": "PEER", "confidence": True}}
    with warm_server(job) as (_, driver):
        report(by_refresh(driver, job), rewiring(driver), turns=1)


def startups():
    """A change takes a share of the investors out of their rounds."""
    signals = dates.SIGNALS | {"investors": {"path": dates.FUNDED}}
    job = JOB | {"source": dates.JOB["source"] | {"signals": signals}}
    rng = random.Random(0)

    def change(share):
        joined = driver.execute_query("MATCH ()-[r:JOINED]->() RETURN elementId(r)").records
        chosen = [each[0] for each in rng.sample(joined, round(share * len(joined)))]
        in_batches(driver, "MATCH ()-[r]->() WHERE elementId(r) = row DELETE r", chosen)

    with server_with(None) as (access, driver):
        load_startups(driver)
        night = by_refresh(driver, job)
        for share in (0, 0, 0.001):  # Java compiles meanwhile.
            change(share)
            night()
        command(access, "drop", job["name"])
        report(night, change, turns=3)


def merge(driver):
    """The usual way to write the same result: indexed UNWIND and MERGE, from ready rows."""
    job, database = parse_job(JOB), Database(driver)
    result = steps.cluster(job, steps.extract(database, job)).only.result
    planner = Planner(JobStore(database, job), {None: result}, lambda: None)
    planner.plan({}, job.publishing.switch_size)
    plan, writes = planner.plans[None], defaultdict(list)
    member = "MATCH (n:Node {id: row[0]}) MATCH (k:Merged {id: row[1]})"
    for _, cluster, *_ in plan.new:
        names = ("name", "size", "density", "level", "guests")
        own = {name: getattr(cluster, name) for name in names} | cluster.profile
        own["members"] = list(cluster.members)
        writes["MERGE (k:Merged {id: row[0]}) SET k += row[1]"].append([cluster.id, own])
    for _, cluster, ties, *_ in plan.new:
        writes[f"{member} MERGE (n)-[m:IN_CLUSTER]->(k) SET m.ties = row[2]"] += [
            [key, cluster.id, count] for key, count in zip(cluster.members, ties, strict=False)
        ]
        part = "MATCH (a:Merged {id: row[0]}) MATCH (b:Merged {id: row[1]})"
        writes[f"{part} MERGE (a)-[:PART_OF]->(b)"] += [[cluster.id, e] for e in cluster.parents]
    statements = {
        "near": f"{member} MERGE (n)-[m:NEAR_CLUSTER]->(k) SET m += row[2]",
        "labels": "MATCH (n:Node {id: row[0]}) SET n.peerGroup = row[1]",
        "polished": "MATCH (a:Node {id: row[0]}) MATCH (b:Node {id: row[1]}) "
        "MERGE (a)-[p:POLISHED {job: 'merged'}]->(b) SET p += row[2]",
    }
    for name, statement in statements.items():
        table = dict(plan.differences[name].add)
        starts, ends = plan.keys[table.pop("node")], table.pop("other", None)
        ends = plan.ids[table.pop("cluster")] if ends is None else plan.keys[ends]
        values = zip(*(each.tolist() for each in table.values()), strict=True)
        columns = (dict(zip(table, each, strict=True)) for each in values)
        writes[statement] = list(map(list, zip(starts, ends, columns, strict=True)))
    driver.execute_query("CREATE INDEX IF NOT EXISTS FOR (k:Merged) ON (k.id)")
    driver.execute_query("CALL db.awaitIndexes()")
    return sum(timed(in_batches, driver, *each)[0] for each in writes.items())


def first():
    """Beside the last release, and beside MERGE. Each side has a server of its own."""
    header("First night", "The whole command", "Writing")
    with tempfile.TemporaryDirectory() as folder:
        released, job = Path(folder), Path(folder) / "job.yaml"
        archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True)
        subprocess.run(["tar", "-x"], cwd=released, input=archive.stdout, check=True)
        job.write_text(yaml.safe_dump(JOB))
        for name, code in (("Version 0.2.0", released), ("This version", ROOT)):
            with warm_server(JOB, code) as (access, driver):
                spent, _ = timed(partial(command, access, "refresh", job, code=code))
                runs = driver.execute_query("MATCH (r:MicroClusterRun) RETURN r.publishSeconds")
                row(name, seconds(spent), seconds(runs.records[0][0]))
    with warm_server(JOB) as (_, driver):
        row("UNWIND and MERGE", "", seconds(merge(driver)))


def decisions(turns=3, count=1_000):
    """With and without decisions of all five kinds in turn."""
    job, rng, spent = parse_job(JOB), random.Random(0), defaultdict(list)
    with server_with(described_dblp) as (_, driver):
        database = Database(driver)
        steps.refresh(database, job)
        rows = driver.execute_query(
            "MATCH (k:MicroCluster) RETURN k.id, k.members ORDER BY k.members"
        )
        chosen, made = rng.sample(rows.records, 2 * count), []
        for kind, (name, keys), (_, others) in zip(cycle(FEWEST_KEYS), chosen, chosen[count:]):
            named = {"together": [keys[0], others[0]], "apart": keys[:2], "exclude": keys[:1]}
            title = name if kind == "title" else None
            more = {} if kind in named else {"cluster": name, "title": title}
            made.append(decision_of(kind, named.get(kind, keys), **more))
        made, store = consistent(made)[0], JobStore(database, job)
        for has_decisions in (True, False):
            if has_decisions:
                add_decisions(store, made)
            else:
                remove_decisions(store, [each.id for each in made])
            steps.refresh(database, job)
            for _ in range(turns):
                rewire(driver, "Node", rng.random(), 0.001)
                for night in ("0.1% changed", "unchanged"):
                    spent[night, has_decisions].append(timed(steps.refresh, database, job)[0])
    header("Night", "No decisions", f"{len(made):,} decisions", "Ratio")
    for night in ("unchanged", "0.1% changed"):
        plain, decided = (median(spent[night, each]) for each in (False, True))
        row(night, seconds(plain), seconds(decided), f"{decided / plain:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, shipped, dag, with_peers, startups, first, decisions)
