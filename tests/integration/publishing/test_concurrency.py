"""Runs and jobs that meet each other, and users' transactions."""

import string
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from microclust_core.data.errors import ConflictError, StaleError, StoreError
from microclust_core.refresh import steps
from microclust_core.refresh.planning import narrowing, plan
from tests.integration.support import towns
from tests.integration.support.graphs import (
    clusters,
    debris,
    job_of,
    night,
    polished,
    set_groups,
    snapshot,
)
from tests.integration.support.relay import LANE, STAGING, SWITCH, Cut, once, relayed_database

SHORT_LEASE = job_of(publishing={"lease_seconds": 0.5})


def result_of(neo4j, job):
    return steps.cluster(job, steps.extract(neo4j.database, job))


def crash_while_staging(neo4j, job):
    staged = []

    def cut(sent):
        if staged:
            raise Cut
        staged.extend([sent] * (STAGING in sent))

    with (
        relayed_database(neo4j.access, patience=0, before=cut) as database,
        pytest.raises(StoreError),
    ):
        steps.refresh(database, job)


def test_a_second_run_gives_way_to_one_that_is_publishing(neo4j, caplog):
    caplog.set_level("INFO", "microclust_core")
    set_groups(neo4j, "abcd")
    job, rivals = job_of(), []

    def let_a_rival_try(sent):
        if STAGING in sent:
            rivals.append(pool.submit(steps.refresh, neo4j.database, job))
            while "Waiting to see" not in caplog.text and not rivals[0].done():
                time.sleep(0.01)
        elif rivals:
            rivals[0].exception(timeout=60)

    with (
        ThreadPoolExecutor() as pool,
        relayed_database(neo4j.access, after=let_a_rival_try) as database,
    ):
        run = steps.refresh(database, job).run

    assert isinstance(rivals[0].exception(), ConflictError)
    assert (run.status, list(clusters(neo4j)), debris(neo4j)) == ("published", ["abcd"], [])


def test_a_run_that_stalls_is_taken_over_and_can_then_write_nothing(neo4j):
    set_groups(neo4j, "abcd")
    stall = once(STAGING, lambda: night(neo4j, "wxyz", job=SHORT_LEASE))

    with (
        relayed_database(neo4j.access, after=stall) as database,
        pytest.raises(ConflictError, match="took over"),
    ):
        steps.refresh(database, SHORT_LEASE)

    assert (list(clusters(neo4j)), len(polished(neo4j)), debris(neo4j)) == (["wxyz"], 6, [])


def test_the_lanes_of_a_run_that_is_taken_over_can_write_nothing_more(neo4j):
    set_groups(neo4j, "abcd", "efgh", "ijkl", "mnop", "qrst", "ABCD")
    stalled, resumed, staged = threading.Barrier(3, timeout=60), threading.Event(), []

    def stall(sent):
        if LANE in sent and not resumed.is_set():
            stalled.wait()
            resumed.wait(60)
        staged.extend([sent] * (STAGING in sent))

    with ThreadPoolExecutor() as pool, relayed_database(neo4j.access, after=stall) as database:
        overtaken = pool.submit(
            steps.refresh, database, job_of(publishing={"batch_size": 7, "lease_seconds": 600})
        )
        stalled.wait()
        neo4j.rows("MATCH (j:MicroClusterJob) SET j.leaseEnds = datetime()")
        night(neo4j, "wxyz")
        resumed.set()
        assert isinstance(overtaken.exception(60), ConflictError)

    assert len(staged) == 2
    assert (list(clusters(neo4j)), len(polished(neo4j)), debris(neo4j)) == (["wxyz"], 6, [])


@pytest.mark.parametrize("writers", [1, 3])
def test_any_number_of_writers_publishes_a_graph_that_is_all_of_a_piece(one_neo4j, writers):
    chain = [string.ascii_letters[at : at + 4] for at in range(0, 48, 2)]
    job, sent = job_of(publishing={"batch_size": 20, "switch_size": 1, "writers": writers}), []
    set_groups(one_neo4j, *chain)

    with relayed_database(one_neo4j.access, before=sent.append) as database:
        run = steps.refresh(database, job).run

    assert any(LANE in each and "POLISHED" in each for each in sent) == (writers > 1)
    assert sorted(clusters(one_neo4j)) == sorted("".join(sorted(each)) for each in chain)
    edges = polished(one_neo4j)
    assert (len(edges), len(set(edges)), run.polished_added, debris(one_neo4j)) == (
        121,
        121,
        121,
        [],
    )


@pytest.mark.parametrize("step", [steps.refresh, steps.clean_up])
def test_a_crashed_run_is_waited_out_and_cleared_away(neo4j, step):
    set_groups(neo4j, "abcd")
    crash_while_staging(neo4j, SHORT_LEASE)
    assert debris(neo4j)

    step(neo4j.database, SHORT_LEASE)

    assert debris(neo4j) == []
    assert "abandoned" in neo4j.column("MATCH (run:MicroClusterRun) RETURN run.status")


@pytest.mark.parametrize("by_digests", [False, True])
def test_a_run_gives_signs_of_life_while_it_plans(one_neo4j, monkeypatch, by_digests):
    towns.build(one_neo4j)
    job, ends = towns.town_job("tenants", lease_seconds=1), []
    steps.refresh(one_neo4j.database, job)
    results = steps.cluster(job, steps.extract(one_neo4j.database, job, verify=not by_digests))
    make_plan = plan.make_plan

    def slow_plan(*arguments, **known):
        ends.append(one_neo4j.value("MATCH (j:MicroClusterJob) RETURN j.leaseEnds").to_native())
        time.sleep(0.3)
        return make_plan(*arguments, **known)

    monkeypatch.setattr(narrowing if by_digests else plan, "make_plan", slow_plan)
    run = steps.publish(one_neo4j.database, job, results).run

    # Nothing is committed between the plans of the two tenants, but for that sign.
    assert (len(ends), ends[0] < ends[1], run.verified < 1) == (2, True, by_digests)


def test_what_a_crashed_run_staged_is_not_switched_in_with_the_next(one_neo4j):
    set_groups(one_neo4j, "abcd")
    crash_while_staging(one_neo4j, SHORT_LEASE)
    assert one_neo4j.value("RETURN COUNT { (:MicroClusterStaged) }") == 1
    set_groups(one_neo4j, "wxyz")
    seen = []

    def look(sent):
        seen.extend([sorted(clusters(one_neo4j))] * (SWITCH in sent))

    with relayed_database(one_neo4j.access, after=look) as database:
        steps.refresh(database, SHORT_LEASE)

    assert seen == [["wxyz"]]


def test_a_stale_plan_is_refused(neo4j):
    set_groups(neo4j, "abcd")
    stale = result_of(neo4j, job_of())
    with pytest.raises(StaleError, match="source has changed"):
        steps.publish(neo4j.database, job_of(source={"key": "name"}), stale)
    newer = night(neo4j, "abce")

    with pytest.raises(StaleError, match=f"run {newer.run_id} has published"):
        steps.publish(neo4j.database, job_of(), stale, force=True)

    assert list(clusters(neo4j)) == ["abce"]


def test_runs_that_start_together_publish_one_whole_result(neo4j):
    set_groups(neo4j, "abcd", "wxyz")
    results = [result_of(neo4j, job_of()) for _ in range(4)]

    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(steps.publish, neo4j.database, job_of(), each) for each in results]

    errors = [run.exception() for run in runs if run.exception()]
    assert len(errors) == 3
    assert all(isinstance(error, ConflictError | StaleError) for error in errors)
    assert (len(clusters(neo4j)), len(polished(neo4j)), debris(neo4j)) == (2, 12, [])


@pytest.mark.long
def test_a_lock_that_a_user_never_lets_go_ends_the_run_with_a_message(one_neo4j):
    neo4j = one_neo4j
    set_groups(neo4j, "abcd")
    with neo4j.session() as session, session.begin_transaction() as transaction:
        transaction.run("MATCH (n:Company {ticker: 'a'}) SET n.busy = true").consume()
        with pytest.raises(StoreError, match="holds locks"):
            steps.refresh(
                neo4j.database, job_of(publishing={"timeout_seconds": 1, "lease_seconds": 0.5})
            )

    steps.refresh(neo4j.database, job_of())
    assert (list(clusters(neo4j)), debris(neo4j)) == (["abcd"], [])


def test_jobs_never_touch_each_other_and_drop_removes_one_and_nothing_else(neo4j, microclust):
    set_groups(neo4j, "abcd", "wxyz")
    neo4j.rows(
        """MATCH (a {ticker: 'a'}), (b {ticker: 'b'})
        CREATE (a)-[:POLISHED]->(b)-[:IN_CLUSTER]->(:MicroCluster {id: 'made by hand'})"""
    )
    steps.refresh(neo4j.database, job_of("other"))
    before = snapshot(neo4j)

    steps.refresh(neo4j.database, job_of())
    steps.refresh(neo4j.database, job_of(clustering={"threshold": 0.2, "min_size": 5}), force=True)
    steps.refresh(neo4j.database, job_of())
    assert set(clusters(neo4j).values()).isdisjoint(clusters(neo4j, "other").values())
    outcome = microclust("drop", "companies")

    assert "Dropped job companies: 2 clusters" in outcome.out
    assert snapshot(neo4j) == before
    assert "Its jobs are: other" in microclust("drop", "companies").err


def test_drop_clears_a_crashed_run_and_keeps_what_users_linked_to_unless_told(neo4j, microclust):
    night(neo4j, "abcd", job=SHORT_LEASE)
    neo4j.rows("MATCH (k:MicroCluster) CREATE (:Note)-[:ABOUT]->(k)")
    set_groups(neo4j, "abcd", "wxyz")
    crash_while_staging(neo4j, SHORT_LEASE)
    labels = "MATCH (n:!Company) RETURN labels(n)[0] AS label ORDER BY label"

    assert "--purge" in microclust("drop", "companies").out
    assert neo4j.column(labels) == ["MicroClusterJob", "MicroClusterRetired", "Note"]
    assert microclust("drop", "companies", "--purge").status == 0
    assert neo4j.column(labels) == ["Note"]
    assert neo4j.column("MATCH ()-[r]->() RETURN DISTINCT type(r)") == ["SHARES_DIRECTOR"]
