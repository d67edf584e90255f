"""Seeded faults in every step of every kind of job, while a reader checks what it is shown.

    python -m benchmarks.soak [FAULTS [SEED [KIND...]]]

It exits with 1 after a mixed or wrong result, a lost note, or a job that is stuck.
"""

import logging
import multiprocessing
import os
import random
import signal
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import numpy as np
from distributed import Client

from benchmarks.support.dask_cluster import two_workers
from benchmarks.support.reporting import header, row
from benchmarks.support.tasks import STEPS, Tasks, at_call, until_killed
from microclust_core.data.errors import (
    ConflictError,
    InputError,
    MicroclustError,
    StaleError,
    StoreError,
)
from microclust_core.data.results.decisions import FEWEST_KEYS, decision_of
from microclust_core.data.results.result import CLUSTER
from microclust_core.data.runs.run import begin_run
from microclust_core.refresh import steps
from microclust_core.refresh.moving.archive import read_archive
from microclust_core.refresh.moving.exporting import export
from microclust_core.refresh.moving.restoring import restore
from microclust_core.refresh.planning.wanted import spelt_out, wanted_of
from microclust_core.servers.local import LocalServer
from microclust_core.store.decisions import add_decisions, read_decisions, remove_decisions
from microclust_core.store.jobs import JobStore
from tests.integration.support import towns
from tests.integration.support.graphs import debris, job_of
from tests.integration.support.reader import polling
from tests.integration.support.relay import Cut, relay, relayed_database
from tests.integration.support.servers import SMALL, Neo4j, quick_java

# So small that a night takes many commits, lanes and stand-ins.
PUBLISHING = {"batch_size": 25, "switch_size": 10, "lease_seconds": 0.5, "keep_runs": 3}
PUBLISHING |= {"verify_share": 0.1}
_VECTORS = {"relationships": None, "vectors": {"property": "embedding", "neighbours": 5}}
KINDS = towns.KINDS | {"vectors": {"source": _VECTORS, "clustering": {}}}
# A given threshold spares most of the tasks, each of which takes longer than this graph does.
_SHIPPED = towns.KINDS["everything"]
KINDS["shards"] = _SHIPPED | {"clustering": {"levels": "auto", "threshold": 0.3}}
COMMITS = 30
QUIET_NIGHTS = 0.25
# How often each fault comes in each step. A restart takes as long as ten other faults.
_ANYWHERE = {"kill_client": 25, "race": 20, "edit_source": 23}
_CONNECTED = _ANYWHERE | {"cut": 30, "kill_server": 2}
FAULTS = dict.fromkeys(STEPS, _CONNECTED) | {"cluster": _ANYWHERE, "restore": {"cut_restore": 1}}
IN_SHARDS = FAULTS | {"cluster": _ANYWHERE | {"kill_worker": 70}}
# Publishing has the most ways to go wrong.
SHARES = {"extract": 20, "cluster": 20, "plan": 15, "publish": 40, "restore": 5}
FAILURES = ("mixed", "wrong", "lost notes", "stuck")

VIEW = """MATCH (k:MicroCluster)
RETURN [k.members, k.size, [()-[m:IN_CLUSTER]->(k) | m.ties],
        [(k)-[:PART_OF]->(g:MicroClusterGroup) | g.members]]"""
VIEW_OF_SOME = VIEW.replace("RETURN", "WHERE coalesce(k.partition, 'None') IN $partitions RETURN")
LOST_NOTES = """MATCH (note:Note)
WHERE NOT (note)-[:ABOUT]->(:MicroCluster|MicroClusterRetired {id: note.id, owner: 'risk'})
RETURN count(note)"""


def view_of(rows):
    return frozenset(Counter(repr((a, b, sorted(c, key=str), d)) for a, b, c, d in rows).items())


def view(neo4j):
    return view_of(neo4j.column(VIEW))


def due_view(job, results, gone=None, kept=()):
    """What a reader must see of a result, perhaps without the node with this element id."""
    rows = list(kept)
    for result in (part.result for part in results.parts):
        wanted = wanted_of(result, job, result.keys[result.nodes.handles == gone].tolist())
        edits = spelt_out(wanted, np.arange(wanted.row_count), job.source)
        for (_, cluster, ties, *_), parent in zip(edits, wanted.clusters["parent"], strict=True):
            counts = [tie if isinstance(tie, int) else tie[0] for tie in ties]
            above = [list(edits[parent].cluster.members)] if parent >= 0 else []
            rows += [[list(cluster.members), cluster.size, counts, above]] * (cluster.level is None)
    return view_of(rows)


class Soak:
    def __init__(self, neo4j, kind, seed, folder, dask=None):
        self.neo4j, self.rng = neo4j, random.Random(f"{seed} {kind}")
        self.job = self.in_one_process = job_of(**KINDS[kind], publishing=PUBLISHING)
        self.folder, self.dask = folder, dask
        if dask:
            source = _SHIPPED["source"] | {"staging": str(folder / "staging")}
            clustering = self.job.clustering | {"scheduler": dask.scheduler.address, "shards": 2}
            sections = _SHIPPED | {"source": source, "clustering": clustering}
            self.job = job_of(**sections, publishing=PUBLISHING)
        self.whole, self.seen, self.tally = set(), [], Counter()
        self.hidden, self.strays = [], []
        neo4j.erase()
        towns.build(neo4j)
        self.embed(neo4j.column("MATCH (n:Company) RETURN n.ticker ORDER BY n.ticker"), 0.1)
        self.recover()
        self.calls = {}
        self.change_source()
        with self.new_run():
            for step in STEPS[:-1]:
                with at_call(None, None) as calls:
                    self.do(step)
                self.calls[step] = next(calls)

    def night(self):
        self.add_note()
        if self.rng.random() >= QUIET_NIGHTS:
            self.change_source()
            self.decide()
        step = self.pick(SHARES)
        fault = self.pick((IN_SHARDS if self.dask else FAULTS)[step])
        self.struck, self.gone = False, None
        overtaken = (ConflictError, StaleError) if fault == "race" else ()
        try:
            with self.new_run(), suppress(*overtaken):
                self.run_into(fault, step)
        except MicroclustError as error:
            print(f"{fault} in {step}: {error}", file=sys.stderr)
            self.tally["stuck"] += 1
        self.tally.update(dict.fromkeys(("faults", fault, step), int(self.struck)))
        print(f"\r{self.tally['faults']:,} faults", end="\r", file=sys.stderr)
        self.look()
        self.recover()

    def pick(self, shares):
        return self.rng.choices(list(shares), list(shares.values()))[0]

    @contextmanager
    def new_run(self):
        with tempfile.TemporaryDirectory(dir=self.folder) as folder:
            self.tasks, self.done = Tasks(self.job, begin_run(self.job.name), Path(folder)), set()
            yield

    def run_into(self, fault, step):
        """Of the steps that a fault ends, half are tried again. The run must then go on."""
        at = STEPS.index("publish" if step == "restore" else step)
        for earlier in STEPS[:at]:
            self.do(earlier)
        getattr(self, fault)(step)
        self.look()
        if step == "restore" or (step not in self.done and self.rng.random() < 0.5):
            return
        for later in STEPS[at + (step in self.done) : -1]:
            self.do(later)
        if step == "cluster":
            found, due = self.tasks.results(), self.tasks.clustered()
            self.tally["wrong"] += due_view(self.job, found) != due_view(self.job, due)
        if "publish" not in self.done:
            self.do("publish")

    def do(self, step, database=None):
        if step == "publish":
            self.expect()
        getattr(self.tasks, step)(database or self.neo4j.database)
        self.done.add(step)

    def expect(self):
        """From now on readers may see this run's result."""
        results = self.tasks.results()
        # A partition that is unchanged has no result, and must stay as it is published.
        same = [each.run.partition for each in results.unchanged]
        kept = self.neo4j.column(VIEW_OF_SOME, partitions=[str(each) for each in same])
        self.whole |= {due_view(self.job, results, gone, kept) for gone in {None, self.gone}}
        self.tally["unchanged"] += bool(same)

    def result(self):
        results = steps.cluster(self.job, steps.extract(self.neo4j.database, self.job))
        self.whole.add(due_view(self.job, results))
        return results

    def recover(self):
        """The next run has to finish by itself, and leave just what one process finds."""
        try:
            results = self.result()
            run = steps.publish(self.neo4j.database, self.job, results, force=True).run
            self.tally["by digests"] += run.verified < 1
            is_done = view(self.neo4j) == due_view(self.job, results)
            is_done &= not towns.written(towns.due(self.neo4j, self.in_one_process).run)
            self.tally["stuck"] += not is_done or bool(debris(self.neo4j))
        except MicroclustError as error:
            print(error, file=sys.stderr)
            self.tally["stuck"] += 1
        self.tally["lost notes"] = max(self.tally["lost notes"], self.neo4j.value(LOST_NOTES))

    def change_source(self):
        """Bring back the links of the nodes that lost them last, and take those of others."""
        self.neo4j.rows(
            """UNWIND $links AS link
            MATCH (a), (b) WHERE elementId(a) = link[0] AND elementId(b) = link[1]
            CREATE (a)-[:$(link[2]) {amount: link[3]}]->(b)""",
            links=self.hidden,
        )
        teams = self.rng.sample(range(towns.TEAMS), 3)
        keys = [f"t{at:02}{member}" for at in teams for member in "abcd"[: self.rng.randint(1, 4)]]
        self.hidden = self.neo4j.column(
            """MATCH (n:Company WHERE n.ticker IN $keys)-[r:SHARES_DIRECTOR|BUYS]-(other)
            WHERE NOT coalesce(other.ticker, '') ENDS WITH 'z'
            WITH DISTINCT r
            WITH r, [elementId(startNode(r)), elementId(endNode(r)), type(r), r.amount] AS link
            DELETE r RETURN link""",
            keys=keys,
        )
        self.embed(self.strays, 0.1)
        self.embed(keys, 1)
        self.strays = keys

    def embed(self, keys, spread):
        """Put nodes around the point of their team."""
        points = [
            [self.rng.gauss(at == int(key[1:3]), spread / 2) for at in range(towns.TEAMS)]
            for key in keys
        ]
        self.neo4j.rows(
            "MATCH (n:Company WHERE n.ticker IN keys($points)) SET n.embedding = $points[n.ticker]",
            points=dict(zip(keys, points, strict=True)),
        )

    def add_note(self):
        ids = self.neo4j.column("MATCH (k:MicroCluster) RETURN k.id ORDER BY k.members")
        self.neo4j.rows(
            """MATCH (k:MicroCluster {id: $id})
            SET k.owner = 'risk' CREATE (:Note {id: k.id})-[:ABOUT]->(k)""",
            id=self.rng.choice(ids),
        )

    def decide(self):
        """A new decision, and the oldest of five is undone."""
        store = JobStore(self.neo4j.database, self.job)
        rows = self.neo4j.rows(
            """MATCH (k:MicroCluster) WITH k ORDER BY k.members
            RETURN k.id AS id, k.members AS keys, k.partition AS partition"""
        )
        one, kind = self.rng.choice(rows), self.rng.choice(list(FEWEST_KEYS))
        other = self.rng.choice([row for row in rows if row["partition"] == one["partition"]])
        keys = {"together": [one["keys"][0], other["keys"][1]], "apart": one["keys"][:2]}
        keys["exclude"] = one["keys"][:1]
        more = {"cluster": one["id"]} if kind not in keys else {}
        more |= {"title": "A title"} if kind == "title" else {}
        more |= {"partition": one["partition"], "at": datetime.now(UTC).isoformat()}
        with suppress(InputError):
            add_decisions(store, [decision_of(kind, keys.get(kind, one["keys"]), **more)])
            self.tally["decisions"] += 1
        remove_decisions(store, [each.id for each in read_decisions(store.read).decisions[:-4]])

    def cut_restore(self, _step):
        """An export of last night's result is restored over tonight's, and is cut off."""
        with tempfile.TemporaryDirectory() as folder:
            export(JobStore(self.neo4j.database, self.job), Path(folder), "parquet")
            archive, before = read_archive(Path(folder)), view(self.neo4j)
        self.do("publish")
        with (
            relayed_database(self.neo4j.access, 0, **self.at_some_commit(lambda: None)) as database,
            suppress(StoreError),
        ):
            restore(database, self.job, archive, force=True)
        self.look()
        restore(self.neo4j.database, self.job, archive, force=True)
        self.tally["stuck"] += view(self.neo4j) != before

    def look(self):
        """After a fault nothing is moving, whatever the revision says."""
        self.seen.append(view(self.neo4j))

    def at_some_commit(self, action, *, cut=True, times=("before", "in_flight", "after")):
        commits, number = count(), self.rng.randrange(COMMITS)

        def hook(_):
            if next(commits) == number:
                self.struck = True
                action()
                if cut:
                    raise Cut

        return {self.rng.choice(times): hook}

    def strike(self, step, action, patience=30, *, cut=False, **timing):
        """Publishing meets the fault at a commit. Another step meets it at any call in the product.

        A `cut` then drops the next request. Without patience, the step may fail for that.
        """
        due = []

        def act():
            action()
            self.struck = not cut
            due.extend([Cut] * cut)

        def drop(_request):
            if due:
                self.struck = True
                raise due.pop()

        if step == "publish":
            hooks, number = self.at_some_commit(action, cut=cut, **timing), None
        else:
            hooks, number = {"received": drop}, self.rng.randrange(self.calls[step])
        with ExitStack() as stack:
            database = stack.enter_context(relayed_database(self.neo4j.access, patience, **hooks))
            stack.enter_context(suppress(*[StoreError] * (not patience)))
            if number is not None:
                stack.enter_context(at_call(number, act))
            self.do(step, database)

    def kill_client(self, step):
        context, hooks, number = multiprocessing.get_context("forkserver"), {}, None
        context.set_forkserver_preload(["__main__", "microclust_core.engine.front"])
        if step == "publish":
            self.expect()
            hooks = self.at_some_commit(lambda: victim.kill())
        else:
            number = self.rng.randrange(self.calls[step])
        with relay(self.neo4j.access, **hooks) as access:
            task = getattr(self.tasks, step)
            victim = context.Process(target=until_killed, args=(access, task, number))
            victim.start()
            victim.join()
        self.struck = victim.exitcode == -signal.SIGKILL
        self.tally["stuck"] += victim.exitcode > 0
        self.done |= {step} if victim.exitcode == 0 else set()

    def kill_server(self, step):
        self.strike(step, self.neo4j.kill, 0, cut=step == "publish")
        if self.struck:
            self.neo4j.restart()

    def kill_worker(self, step):
        """The step has to finish all the same."""
        self.dask.wait_for_workers(2)
        pid = self.rng.choice(sorted(self.dask.run(os.getpid).values()))
        self.strike(step, lambda: os.kill(pid, signal.SIGKILL))

    def cut(self, step):
        """Half of the runs may try again, and must then finish."""
        self.strike(step, lambda: None, self.rng.choice((0, 30)), cut=True)

    def race(self, step):
        """A run with another result starts, and takes over if this one stalls long enough."""
        self.change_source()
        other, stall, rivals = self.result(), self.rng.choice((0, 2)), []

        def rival():
            with suppress(ConflictError, StaleError):
                steps.publish(self.neo4j.database, self.job, other, force=True)

        def start():
            rivals.append(pool.submit(rival))
            with suppress(TimeoutError):
                rivals[0].result(stall)

        try:
            with ThreadPoolExecutor() as pool:
                self.strike(step, start)
        finally:
            for each in rivals:
                each.result()

    def edit_source(self, step):
        """Links come and go, and a node that is in no cluster is deleted."""
        results = self.tasks.results() if "cluster" in self.done else self.result()
        clustered = {
            handle
            for part in results.parts
            for handle in part.result.nodes.handles[part.result.at(CLUSTER).rows.items]
        }
        alone = self.neo4j.column(
            """MATCH (n:Company) WHERE n.ticker ENDS WITH 'z' AND NOT (n)-[:IN_CLUSTER]->()
            RETURN elementId(n) ORDER BY n.ticker"""
        )
        self.gone = self.rng.choice([each for each in alone if each not in clustered] or [None])

        def edit():
            self.neo4j.rows("MATCH (n) WHERE elementId(n) = $gone DETACH DELETE n", gone=self.gone)
            self.change_source()

        # A commit that is held back has its locks, for which the edit would wait.
        self.strike(step, edit, times=("after",))


def soaked(neo4j, kind, faults, seed, folder):
    with ExitStack() as stack:
        dask = None
        if kind == "shards":
            cluster = stack.enter_context(two_workers(folder))
            dask = stack.enter_context(Client(cluster, set_as_default=False))
        soak = Soak(neo4j, kind, seed, folder, dask)
        with polling(neo4j, view, soak.seen, pause=0.1):
            while soak.tally["faults"] < faults:
                soak.night()
    soak.tally.update(reads=len(soak.seen), mixed=sum(e not in soak.whole for e in soak.seen))
    return soak.tally


def main(wanted=1_000, seed=0, *kinds):
    logging.disable(logging.ERROR)
    # A polite kill then leaves no server running.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    faults = dict.fromkeys(fault for each in IN_SHARDS.values() for fault in each)
    columns = (
        "faults",
        *SHARES,
        *faults,
        "decisions",
        "unchanged",
        "by digests",
        "reads",
        *FAILURES,
    )
    header("job", *(name.replace("_", " ") for name in columns))
    total = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        server = LocalServer(Path(scratch) / "server")
        try:
            with quick_java(), Neo4j(server.start(**SMALL), server) as neo4j:
                for kind in (kinds := kinds or KINDS):
                    tally = soaked(neo4j, kind, int(wanted) / len(kinds), seed, Path(scratch))
                    row(kind, *(f"{tally[name]:,}" for name in columns))
                    total.update(tally)
        finally:
            server.stop(patience=0)
    row("all", *(f"{total[name]:,}" for name in columns))
    return any(total[name] for name in FAILURES)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
