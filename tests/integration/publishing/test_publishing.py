"""What a refresh writes, and what it refuses to."""

import json

import pytest

import microclust_core as mc
from microclust_core.refresh import steps
from tests.integration.support.graphs import (
    clusters,
    content_of,
    debris,
    job_of,
    night,
    polished,
    set_groups,
    snapshot,
    write_job,
)
from tests.integration.support.relay import STAGING, SWITCH, once, relayed_database

CLUSTERS_AND_SOURCE = "n:MicroCluster|Company"
STATUS = "MATCH (run:MicroClusterRun) RETURN run.status ORDER BY run.startedAt DESC LIMIT 1"


def test_an_unchanged_graph_changes_no_cluster_membership_or_polished_edge(neo4j):
    night(neo4j, "abcd", "cdef")
    before, sent = snapshot(neo4j, CLUSTERS_AND_SOURCE), []

    with relayed_database(neo4j.access, before=sent.append) as database:
        run = steps.refresh(database, job_of()).run

    assert snapshot(neo4j, CLUSTERS_AND_SOURCE) == before
    assert not run.clusters_changed
    assert not [text for text in sent if "IN_CLUSTER`" in text or "POLISHED`" in text]


def test_only_the_difference_is_written(neo4j):
    written = "MATCH ()-[r:IN_CLUSTER|POLISHED]->() "
    night(neo4j, "abcd", "wxyz")
    neo4j.rows(written + "SET r.old = true")

    night(neo4j, "abce", "wxyz")

    new = written + "WHERE r.old IS NULL RETURN [n IN [startNode(r), endNode(r)] | n.ticker]"
    assert sorted(neo4j.column(new)) == [["a", "e"], ["b", "e"], ["c", "e"], ["e", None]]
    assert polished(neo4j)[:6] == ["ab", "ac", "ae", "bc", "be", "ce"]


def test_a_dry_run_prints_the_plan_and_writes_nothing(neo4j, microclust, tmp_path):
    night(neo4j, "abcd")
    set_groups(neo4j, "abce", "xyz")
    before, job = snapshot(neo4j), write_job(tmp_path)

    table = microclust("refresh", job, "--dry-run")
    planned = json.loads(microclust("refresh", job, "--dry-run", "--format", "json").out)

    assert snapshot(neo4j) == before
    assert table.status == 0
    assert "2 (1 born, 1 changed)" in table.out
    assert all(change["id"] in table.out for change in planned["changes"])
    assert (
        planned["changes"]
        == json.loads(microclust("refresh", job, "--format", "json").out)["changes"]
    )


def test_damage_to_the_output_is_mended(neo4j):
    night(neo4j, "abcd", "wxyz")
    ids, edges = clusters(neo4j), polished(neo4j)
    neo4j.rows(
        """MATCH (a {ticker: 'a'})-[m:IN_CLUSTER]->(k), (a)-[p:POLISHED]->(b {ticker: 'b'})
        MATCH (x:Company {ticker: 'x'})
        SET m.ties = 99, k.name = 'wrong', p.observed = null
        CREATE (b)-[:IN_CLUSTER]->(k), (b)-[:POLISHED {job: 'companies', observed: true}]->(a)
        REMOVE x:Company SET x:Former"""
    )

    night(neo4j, "abcd", "wxyz")

    assert (clusters(neo4j), polished(neo4j)) == (ids, edges)
    assert neo4j.column("MATCH ()-[m:IN_CLUSTER]->() RETURN DISTINCT m.ties") == [3]
    assert neo4j.column("MATCH ()-[p:POLISHED]->() RETURN DISTINCT p.observed") == [True]
    assert neo4j.column("MATCH (k:MicroCluster) RETURN k.name ORDER BY k.name") == [
        "a, b, c",
        "w, x, y",
    ]
    assert neo4j.value("RETURN COUNT { (:Former)--() }") == 0


@pytest.mark.parametrize(("room", "status", "edges"), [(6, "published", 6), (5, "catching_up", 0)])
def test_polished_edges_join_the_switch_if_they_fit_or_else_the_status_tells(
    neo4j, room, status, edges
):
    set_groups(neo4j, "abcd")
    seen = []
    look = once(SWITCH, lambda: seen.extend([neo4j.value(STATUS), len(polished(neo4j))]))

    with relayed_database(neo4j.access, after=look) as database:
        steps.refresh(database, job_of(publishing={"switch_size": room}))

    assert seen == [status, edges]
    assert (neo4j.value(STATUS), len(polished(neo4j))) == ("published", 6)


def test_a_transaction_too_large_for_the_server_is_done_in_smaller_ones(
    own_neo4j, caplog, microclust
):
    own_neo4j.rows("UNWIND range(1, 220) AS i CREATE (:Company {ticker: i, products: ['tea']})")
    source = {"relationships": None, "records": {"property": "products"}}

    run = steps.refresh(own_neo4j.database, job_of(source=source)).run

    assert "ran short of memory" in caplog.text
    assert (run.born, run.polished_added) == (1, 220 * 219 // 2)
    assert own_neo4j.value("RETURN COUNT { ()-[:POLISHED]->() }") == 220 * 219 // 2
    assert debris(own_neo4j) == []
    assert microclust("drop", "companies").status == 0
    assert own_neo4j.value("RETURN COUNT { ()-->() }") == 0


@pytest.mark.parametrize("moment", ["take_lease", "record", "staging", "switch"])
def test_a_node_deleted_in_mid_run_is_left_out_and_reported(neo4j, caplog, moment):
    text = {"take_lease": "Become the only run", "record": "a run's record", "staging": STAGING}
    set_groups(neo4j, "abcd", "axy")
    delete = once(
        text.get(moment, SWITCH), lambda: neo4j.rows("MATCH (n {ticker: 'a'}) DETACH DELETE n")
    )

    with relayed_database(neo4j.access, after=delete) as database:
        run = steps.refresh(database, job_of()).run

    assert (run.missing_nodes, run.clusters, run.polished_edges) == (1, 1, 4)
    assert "deleted in mid-run, and are left out: 1, such as 'a'" in caplog.text
    assert (list(clusters(neo4j)), polished(neo4j)) == (["bcd"], ["bc", "bd", "cd", "xy"])
    assert neo4j.value("MATCH (k:MicroCluster) RETURN [k.size, k.density, k.name]") == [
        3,
        1,
        "b, c, d",
    ]
    assert debris(neo4j) == []


@pytest.mark.parametrize(
    ("groups", "objection", "check"),
    [
        ((), "the source is empty", {"allow_empty": True}),
        (("abcd", "efg"), "shrank from 18 to 9 edges", {"max_source_loss": 0.6}),
        (("abcd", "mnop", "qrst"), "2 of 3 clusters would vanish", {"max_cluster_loss": 0.7}),
    ],
)
def test_a_check_refuses_an_accident_unless_adjusted_or_forced(
    neo4j, microclust, tmp_path, groups, objection, check
):
    night(neo4j, "abcd", "efgh", "ijkl")
    set_groups(neo4j, *groups)
    before, job = snapshot(neo4j, CLUSTERS_AND_SOURCE), write_job(tmp_path)

    for flags in (["--dry-run"], []):
        refused = microclust("refresh", job, *flags)
        assert refused.status == 3
        assert objection in refused.err
    assert snapshot(neo4j, CLUSTERS_AND_SOURCE) == before
    record = neo4j.value("MATCH (run:MicroClusterRun {status: 'refused'}) RETURN run")
    assert objection in record["reason"]
    assert record["clusters"] == len(groups)

    assert mc.refresh(content_of(checks=check), neo4j.driver, dry_run=True).overridden is None
    forced = microclust("refresh", job, "--force", "--format", "json")
    assert objection in json.loads(forced.out)["overridden"]
    assert sorted(clusters(neo4j)) == list(groups)


def test_failed_runs_are_recorded_and_push_out_no_history(neo4j):
    job = job_of(publishing={"keep_runs": 2})
    night(neo4j, "abcd", job=job)
    neo4j.rows("CREATE (:Company {ticker: 'a'})")
    for _ in range(3):
        with pytest.raises(mc.InputError):
            steps.refresh(neo4j.database, job)

    runs = neo4j.rows(
        "MATCH (r:MicroClusterRun) RETURN r.status AS status, r.reason AS reason ORDER BY status"
    )
    assert [run["status"] for run in runs] == ["failed", "failed", "published"]
    assert "'a' is on 2 nodes" in runs[0]["reason"]


@pytest.mark.parametrize("label", ["MicroClusterJob", "MicroClusterRun"])
def test_a_newer_stored_format_is_refused_and_left_alone(neo4j, microclust, tmp_path, label):
    night(neo4j, "abcd")
    neo4j.rows(f"MATCH (n:{label}) SET n.formatVersion = n.formatVersion + 1")
    before = snapshot(neo4j)

    for command in (
        ("refresh", write_job(tmp_path), "--force"),
        ("drop", "companies"),
        ("query", "largest", "--job", "companies"),
    ):
        outcome = microclust(*command)
        assert outcome.status == 1
        assert "Upgrade microclust" in outcome.err
    assert snapshot(neo4j) == before


def test_output_that_was_published_cannot_be_renamed(neo4j):
    night(neo4j, "abcd")
    with pytest.raises(mc.InputError, match="microclust drop"):
        steps.refresh(neo4j.database, job_of(output={"cluster_label": "Circle"}))


def test_the_whole_job_runs_on_the_callers_driver_which_stays_open(neo4j, tmp_path):
    set_groups(neo4j, "abcd")

    run = mc.refresh(write_job(tmp_path), neo4j.driver, database=neo4j.access.database)

    assert isinstance(run, mc.Run)
    assert (run.status, list(clusters(neo4j))) == ("published", ["abcd"])
