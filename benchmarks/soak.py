"""Seeded faults in the nights of every kind of job, while a reader checks what it is shown.

    python -m benchmarks.soak [FAULTS [SEED]]

It exits with 1 after a mixed result, a lost note or a job that the next run does not finish.
"""

import logging
import multiprocessing
import random
import signal
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.support.reporting import header, row
from microclust_core.data.errors import (
    ConflictError,
    InputError,
    MicroclustError,
    StaleError,
    StoreError,
)
from microclust_core.data.results.decisions import FEWEST_KEYS, decision_of
from microclust_core.data.results.result import CLUSTER
from microclust_core.refresh import steps
from microclust_core.refresh.moving.archive import read_archive
from microclust_core.refresh.moving.exporting import export
from microclust_core.refresh.moving.restoring import restore
from microclust_core.refresh.planning.wanted import spelt_out, wanted_of
from microclust_core.servers.local import LocalServer
from microclust_core.store.decisions import add_decisions, read_decisions, remove_decisions
from microclust_core.store.jobs import JobStore
from tests.integration.support import towns, victim
from tests.integration.support.graphs import debris, job_of
from tests.integration.support.reader import polling
from tests.integration.support.relay import Cut, relay, relayed_database
from tests.integration.support.servers import SMALL, Neo4j, quick_java

# So small that a night takes many commits, lanes and stand-ins.
PUBLISHING = {"batch_size": 25, "switch_size": 10, "lease_seconds": 0.5, "keep_runs": 3}
PUBLISHING |= {"verify_share": 0.1}
_VECTORS = {"relationships": None, "vectors": {"property": "embedding", "neighbours": 5}}
KINDS = towns.KINDS | {"vectors": {"source": _VECTORS, "clustering": {}}}
COMMITS = 30
# A restart takes as long as ten other faults.
FAULTS = {"kill_client": 25, "cut": 30, "race": 20, "edit_source": 23, "kill_server": 2}
FAULTS["cut_restore"] = 5

VIEW = """MATCH (k:MicroCluster)
RETURN [k.members, k.size, [()-[m:IN_CLUSTER]->(k) | m.ties],
        [(k)-[:PART_OF]->(g:MicroClusterGroup) | g.members]]"""
LOST_NOTES = """MATCH (note:Note)
WHERE NOT (note)-[:ABOUT]->(:MicroCluster|MicroClusterRetired {id: note.id, owner: 'risk'})
RETURN count(note)"""


def view_of(rows):
    return frozenset(Counter(repr((a, b, sorted(c, key=str), d)) for a, b, c, d in rows).items())


def view(neo4j):
    return view_of(neo4j.column(VIEW))


def due_view(job, results, gone=None):
    """What a reader must see of a result, perhaps without the node with this element id."""
    rows = []
    for result in (part.result for part in results.parts):
        wanted = wanted_of(result, job, result.keys[result.nodes.handles == gone].tolist())
        edits = spelt_out(wanted, np.arange(wanted.row_count), job.source)
        for (_, cluster, ties, *_), parent in zip(edits, wanted.clusters["parent"], strict=True):
            counts = [tie if isinstance(tie, int) else tie[0] for tie in ties]
            above = [list(edits[parent].cluster.members)] if parent >= 0 else []
            rows += [[list(cluster.members), cluster.size, counts, above]] * (cluster.level is None)
    return view_of(rows)


class Soak:
    def __init__(self, neo4j, kind, seed):
        self.neo4j, self.rng = neo4j, random.Random(f"{seed} {kind}")
        self.job = job_of(**KINDS[kind], publishing=PUBLISHING)
        self.whole, self.seen, self.tally = set(), [], Counter()
        self.hidden, self.strays = [], []
        neo4j.erase()
        towns.build(neo4j)
        self.embed(neo4j.column("MATCH (n:Company) RETURN n.ticker ORDER BY n.ticker"), 0.1)
        self.recover()

    def night(self):
        self.change_source()
        self.add_note()
        self.decide()
        (fault,) = self.rng.choices(list(FAULTS), list(FAULTS.values()))
        self.struck = False
        getattr(self, fault)(self.result())
        self.tally["faults"] += self.struck
        print(f"\r{self.tally['faults']:,} faults", end="\r", file=sys.stderr)
        self.tally[fault] += self.struck
        self.look()
        self.recover()

    def result(self):
        results = steps.cluster(self.job, steps.extract(self.neo4j.database, self.job))
        self.whole.add(due_view(self.job, results))
        return results

    def recover(self):
        """The next run has to finish by itself, and leave just its result."""
        try:
            results = self.result()
            run = steps.publish(self.neo4j.database, self.job, results, force=True).run
            self.tally["by digests"] += run.verified < 1
            is_done = view(self.neo4j) == due_view(self.job, results)
            is_done &= not towns.written(towns.due(self.neo4j, self.job).run)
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

    def cut_restore(self, results):
        """An export of last night's result is restored over tonight's, and is cut off."""
        with tempfile.TemporaryDirectory() as folder:
            export(JobStore(self.neo4j.database, self.job), Path(folder), "parquet")
            archive, before = read_archive(Path(folder)), view(self.neo4j)
        steps.publish(self.neo4j.database, self.job, results, force=True)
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

    def at_some_commit(self, action, *, cut=True):
        commits, number = count(), self.rng.randrange(COMMITS)

        def hook(_):
            if next(commits) == number:
                self.struck = True
                action()
                if cut:
                    raise Cut

        return {self.rng.choice(("before", "in_flight", "after")): hook}

    def publish(self, results, patience, hooks, *expected):
        with (
            relayed_database(self.neo4j.access, patience, **hooks) as database,
            suppress(*expected),
        ):
            steps.publish(database, self.job, results, force=True)

    def kill_client(self, results):
        context, running = multiprocessing.get_context("forkserver"), []
        context.set_forkserver_preload(
            ["tests.integration.support.towns", "tests.integration.support.servers"]
        )
        with relay(self.neo4j.access, **self.at_some_commit(lambda: running[0].kill())) as access:
            running.append(context.Process(target=victim.publish, args=(access, self.job, results)))
            running[0].start()
            running[0].join()

    def kill_server(self, results):
        self.publish(results, 0, self.at_some_commit(self.neo4j.kill), StoreError)
        self.neo4j.restart()

    def cut(self, results):
        """Half of the runs may try again, and must then finish."""
        patience = self.rng.choice((0, 30))
        hooks = self.at_some_commit(lambda: None)
        self.publish(results, patience, hooks, *[StoreError] * (not patience))

    def race(self, results):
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

        with ThreadPoolExecutor() as pool:
            self.publish(
                results, 30, self.at_some_commit(start, cut=False), ConflictError, StaleError
            )
        for each in rivals:
            each.result()

    def edit_source(self, results):
        """Links come and go, and a node that is in no cluster is deleted."""
        clustered = {
            handle
            for part in results.parts
            for handle in part.result.nodes.handles[part.result.at(CLUSTER).rows.items]
        }
        alone = self.neo4j.column(
            """MATCH (n:Company) WHERE n.ticker ENDS WITH 'z' AND NOT (n)-[:IN_CLUSTER]->()
            RETURN elementId(n) ORDER BY n.ticker"""
        )
        gone = self.rng.choice([each for each in alone if each not in clustered] or [""])
        self.whole.add(due_view(self.job, results, gone or None))

        def edit():
            self.neo4j.rows("MATCH (n) WHERE elementId(n) = $gone DETACH DELETE n", gone=gone)
            self.change_source()

        hooks = self.at_some_commit(edit, cut=False)
        # A commit that is held back has its locks, for which the edit would wait.
        self.publish(results, 30, {"after": next(iter(hooks.values()))})


def main(faults=1_000, seed=0):
    logging.disable(logging.ERROR)
    # A polite kill then leaves no server running.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    columns = (
        "faults",
        *FAULTS,
        "decisions",
        "by digests",
        "reads",
        "mixed",
        "lost notes",
        "stuck",
    )
    header("job", *(name.replace("_", " ") for name in columns))
    total = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        server = LocalServer(Path(scratch) / "server")
        try:
            with quick_java(), Neo4j(server.start(**SMALL), server) as neo4j:
                for kind in KINDS:
                    soak = Soak(neo4j, kind, seed)
                    with polling(neo4j, view, soak.seen, pause=0.1):
                        while soak.tally["faults"] < faults / len(KINDS):
                            soak.night()
                    soak.tally.update(reads=len(soak.seen))
                    soak.tally.update(mixed=sum(each not in soak.whole for each in soak.seen))
                    row(kind, *(f"{soak.tally[name]:,}" for name in columns))
                    total.update(soak.tally)
        finally:
            server.stop(patience=0)
    row("all", *(f"{total[name]:,}" for name in columns))
    return any(total[name] for name in ("mixed", "lost notes", "stuck"))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
