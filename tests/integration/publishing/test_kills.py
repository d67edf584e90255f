"""Whatever dies and whenever, readers have the old clusters or the new, and the next run finishes.

Each kill of the server costs a restart, so by default it dies only during the switch's commit.
With MICROCLUST_TEST_EVERY_KILL=1 it dies at every commit, as the client always does.
"""

import multiprocessing
import os
import signal
from contextlib import contextmanager
from itertools import count

import pytest

from microclust_core.data.errors import StoreError
from microclust_core.refresh import steps
from tests.integration.support import victim
from tests.integration.support.graphs import debris, job_of, polished, set_groups
from tests.integration.support.reader import polling
from tests.integration.support.relay import (
    DIGESTS,
    LANE,
    RELEASE,
    SWITCH,
    Cut,
    relay,
    relayed_database,
)

# From either to the other, a cluster stays, one changes a little, two change too much for the
# switch, two end and two are born.
# Enough others stay for the night to be planned from its digests, and the batches fill two lanes.
STEADY = ("012", "345", "678", "MNO", "PQR", "STUVWXYZ", "stuvwxyz")
NIGHTS = (
    (*STEADY, "abcde", "fghij", "klmno", "ABC", "DEF"),
    (*STEADY, "abcde", "fghip", "klmqr", "GHI", "JKL"),
)
JOB = job_of(publishing={"batch_size": 10, "switch_size": 2, "keep_runs": 1, "verify_share": 0.01})
POINTS = 20

VIEW = """
MATCH (k:MicroCluster)
RETURN k.size AS size, [(c)-[m:IN_CLUSTER]->(k) | [c.ticker, m.ties]] AS members
"""


def view(neo4j):
    return in_order(neo4j.rows(VIEW))


def in_order(rows):
    """By their text, since a read that a switch cuts into can hold a null. It is thrown away."""
    return sorted(((row["size"], sorted(row["members"], key=str)) for row in rows), key=str)


def view_of(groups):
    return in_order({"size": len(g), "members": [[key, len(g) - 1] for key in g]} for g in groups)


WHOLE = [view_of(groups) for groups in NIGHTS]


class Nights:
    """Goes back and forth between the two sources, with a user's note on a cluster that changes."""

    def __init__(self, neo4j):
        self.neo4j, self.now = neo4j, 0
        set_groups(neo4j, *NIGHTS[0])
        steps.refresh(neo4j.database, JOB)
        self.noted = neo4j.value(
            """MATCH (:Company {ticker: 'k'})-[:IN_CLUSTER]->(k)
            SET k.owner = 'risk' CREATE (:Note)-[:ABOUT]->(k) RETURN [k.id, elementId(k)]"""
        )

    def next_result(self):
        self.now = 1 - self.now
        set_groups(self.neo4j, *NIGHTS[self.now])
        return steps.cluster(JOB, steps.extract(self.neo4j.database, JOB))

    def recover(self):
        """Run again, as if the lease of the dead run had had its time."""
        assert view(self.neo4j) in WHOLE
        self.neo4j.rows("MATCH (j:MicroClusterJob) SET j.leaseEnds = datetime()")
        steps.refresh(self.neo4j.database, JOB)
        self.assert_finished()

    def assert_finished(self):
        groups = NIGHTS[self.now]
        assert view(self.neo4j) == WHOLE[self.now]
        assert polished(self.neo4j) == sorted(a + b for g in groups for a in g for b in g if a < b)
        assert debris(self.neo4j) == []
        assert self.noted == self.neo4j.value(
            "MATCH (:Note)-[:ABOUT]->(k:MicroCluster {owner: 'risk'}) RETURN [k.id, elementId(k)]"
        )


@contextmanager
def reader_polling(neo4j):
    with polling(neo4j, view, seen := []):
        yield
    assert seen
    assert [clusters for clusters in seen if clusters not in WHOLE] == []


def at_commit(number, action):
    commits = count()

    def hook(sent):
        if next(commits) == number:
            action(sent)
            raise Cut

    return hook


@pytest.mark.slow
def test_a_client_killed_at_any_commit_leaves_whole_clusters(neo4j):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["microclust_core.refresh.steps"])
    nights, running, fatal, switched = Nights(neo4j), [], [], set()
    with reader_polling(neo4j):
        for point in count():
            kill = at_commit(point, lambda sent: (fatal.append(sent), running[-1].kill()))
            with relay(neo4j.access, before=kill) as access:
                arguments = (access, JOB, nights.next_result())
                running.append(context.Process(target=victim.publish, args=arguments))
                running[-1].start()
                running[-1].join()
            if running[-1].exitcode == 0:
                break
            assert running[-1].exitcode == -signal.SIGKILL
            switched.add(view(neo4j) == WHOLE[nights.now])
            nights.recover()
    assert point >= POINTS
    assert neo4j.value("MATCH (run:MicroClusterRun {status: 'published'}) RETURN run.verified") < 1
    assert all(any(text in each for each in fatal) for text in (LANE, DIGESTS))
    assert switched == {False, True}


def test_clusters_switch_in_one_commit_though_every_reply_to_a_commit_is_lost(neo4j):
    nights, views, replies = Nights(neo4j), [], count()

    def lose_first_reply(sent):
        views.append(WHOLE.index(view(neo4j)))
        if next(replies) % 2 == 0:
            raise Cut

    with relayed_database(neo4j.access, after=lose_first_reply) as database:
        run = steps.publish(database, JOB, nights.next_result()).run

    assert len(views) >= 2 * POINTS
    assert (views[0], views[-1], views) == (0, 1, sorted(views))
    assert (run.born, run.dissolved, run.changed) == (2, 2, 2)
    assert neo4j.value("RETURN COUNT { (:MicroClusterChange) }") == 6
    nights.assert_finished()


@pytest.mark.long
def test_a_killed_server_comes_back_with_whole_clusters(own_neo4j):
    neo4j, nights, killed = own_neo4j, Nights(own_neo4j), []
    everywhere = bool(os.environ.get("MICROCLUST_TEST_EVERY_KILL"))

    def kill(sent):
        killed.append(sent)
        neo4j.kill()
        raise Cut

    hooks = (at_commit(point, kill) for point in count())
    with reader_polling(neo4j):
        for hook in hooks if everywhere else [lambda sent: SWITCH in sent and kill(sent)]:
            result, failure = nights.next_result(), ""
            with relayed_database(neo4j.access, patience=0, in_flight=hook) as database:
                try:
                    steps.publish(database, JOB, result)
                except StoreError as error:
                    failure = str(error)
            # The last commit only lets go of the lease, and its failure is no failure of the run.
            last = RELEASE in killed[-1]
            assert not failure if last else "Lost the connection" in failure
            neo4j.restart()
            nights.recover()
            if last:
                break
    assert len(killed) >= (POINTS if everywhere else 1)
