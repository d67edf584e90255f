from datetime import UTC, date, datetime, timedelta
from itertools import count

import pytest

import microclust_core as mc
from microclust_core.data.runs.as_of import AsOf, given_as_of
from microclust_core.data.runs.run import begin_run
from microclust_core.refresh import handover, steps
from microclust_core.refresh.backfilling import backfill
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.drop import drop_output
from tests.explorer.browsing import view_of
from tests.integration.curating.test_moving import OF_NODES, STORED
from tests.integration.support import towns
from tests.integration.support.graphs import (
    clusters,
    content_of,
    contracts,
    debris,
    job_of,
    night,
    snapshot,
    write_job,
)
from tests.integration.support.relay import Cut, relayed_database
from tests.integration.support.shapes import ask

SPAN = {"since": {"max": "as_of"}, "ended": {"min": "as_of", "or_missing": True}}
DATED = {"relationships": ["SUPPLIES"], "where": SPAN}
QUERY = """MATCH (a:Company)-[r:SUPPLIES]->(b:Company)
WHERE r.since <= $as_of <= coalesce(r.ended, $as_of)
RETURN a.ticker AS source, b.ticker AS target"""
PATH = {"path": "-[r:SUPPLIES]-(:Company)", "where": {f"r.{k}": v for k, v in SPAN.items()}}
YEARS = [date(year, 12, 31) for year in range(2009, 2014)]
FULL = {
    "clustering": {"levels": "auto"},
    "output": {"near_type": "NEAR_CLUSTER", "node_property": "peerGroup"},
}


@pytest.fixture
def dated(one_neo4j):
    """Nothing is there in 2009, and efg is gone in 2011."""
    contracts(
        one_neo4j,
        ("abc", "2010-01-01", None),
        ("abcd", "2011-12-31", "2012-12-31"),
        ("efg", "2010-06-01", "2011-12-30"),
        ("efg", "2012-01-01", None),
        *((pair, "2010-01-01", None) for pair in ("pq", "qr", "ax")),
    )
    return one_neo4j


def refreshed(neo4j, day, source=DATED, **more):
    mc.refresh(content_of(source=source, **more), neo4j.driver, as_of=day)
    return sorted(clusters(neo4j))


@pytest.mark.parametrize(
    "source",
    [
        DATED,
        {"relationships": None, "query": QUERY},
        {"relationships": None, "signals": {"s": PATH}},
    ],
    ids=["conditions", "query", "path"],
)
def test_both_ends_of_a_relation_are_included(dated, source):
    days = "2011-12-30", "2011-12-31", "2012-12-31T23:00", "2012-12-31T20:00-08:00"
    found = [refreshed(dated, day, source, checks={"max_cluster_loss": 1}) for day in days]
    assert found == [["abc", "efg"], ["abcd"], ["abcd", "efg"], ["abc", "efg"]]


def test_last_days_leaves_out_what_is_later_only_if_a_day_is_named(one_neo4j):
    today = datetime.now(UTC).date()
    contracts(
        one_neo4j, *((g, str(today + timedelta(n)), None) for g, n in (("abc", -9), ("xyz", 5)))
    )
    source = {"relationships": ["SUPPLIES"], "where": {"since": {"last_days": 10}}}
    assert [refreshed(one_neo4j, day, source) for day in (today, None)] == [["abc"], ["abc", "xyz"]]


def test_a_run_keeps_its_day_through_the_handover_and_answers_go_by_it(dated, tmp_path, microclust):
    dated.rows("MATCH (n:Company) SET n.closed = date('2012-01-01')")
    job = job_of(source=DATED | {"where_node": {"closed": {"min": "as_of"}}})
    before_midnight = begin_run(job.name, AsOf(datetime(2011, 12, 31, 23, 59, tzinfo=UTC)))
    handover.save_extract(steps.extract(dated.database, job, before_midnight), tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)

    run = steps.publish(dated.database, job, handover.load_result(tmp_path)).run

    assert (list(clusters(dated)), run.missing_nodes) == (["abcd"], 0)
    assert mc.published("companies", dated.driver).source.edge_count == run.source_edges
    assert ask(microclust, "shared_partners", key="a", other="d") == ["b", "c"]


def test_the_past_never_replaces_the_present(dated, microclust, tmp_path):
    refreshed(dated, None)
    job, before = write_job(tmp_path, source=DATED), snapshot(dated, "n:MicroCluster|Company")

    refused = microclust("refresh", job, "--as-of", "2011-12-31", "--force")
    whole = microclust(
        "backfill", job, "--from", "2011-01-01", "--to", "2012-12-31", "--every", "year"
    )

    for outcome in (refused, whole):
        assert (outcome.status, "--out" in outcome.err, "--into" in outcome.err) == (3, True, True)
    assert microclust("refresh", job, "--as-of", "2011-12-31", "--out", tmp_path / "o").status == 0
    assert (tmp_path / "o/memberships.csv").read_text().count("\n") == 5
    assert snapshot(dated, "n:MicroCluster|Company") == before
    with pytest.raises(mc.InputError, match="has not begun"):
        refreshed(dated, "2999-01-01")
    with pytest.raises(mc.InputError, match="uses no date"):
        refreshed(dated, "2011-12-31", {"relationships": ["SUPPLIES"]})


def test_a_backfill_resumes_and_gives_what_single_runs_give(dated):
    def stored():
        rows = dated.column(STORED)
        for properties, _ in rows:
            properties.pop("runId", None)
        return rows, dated.column(OF_NODES)

    source, loose = DATED | {"describe": True}, {"max_cluster_loss": 1}
    for day in YEARS[1:]:
        refreshed(dated, day, source, checks=loose, **FULL)
    one_by_one, job = stored(), job_of(source=source, publishing={"keep_runs": 1}, **FULL)
    dated.rows("MATCH (n WHERE n.job IS NOT NULL) DETACH DELETE n")
    dated.rows("MATCH (n:Company) REMOVE n.peerGroup WITH n MATCH (n)-[r:POLISHED]->() DELETE r")
    stopped = backfill(dated.database, job, YEARS)
    assert [bool(next(stopped)[1]) for _ in range(3)] == [False, True, True]

    done = [bool(run) for _, run in backfill(dated.database, job, YEARS)]

    assert (done, stored()) == ([False, False, False, True, True], one_by_one)
    assert not any(run for _, run in backfill(dated.database, job, YEARS))
    steps.refresh(dated.database, job)
    assert dated.value("RETURN COUNT { (:MicroClusterRun) }") == 5


def test_history_goes_by_business_dates_and_shows_a_gap(dated, microclust, explore, tmp_path):
    job = write_job(tmp_path, source=DATED, output={"node_property": "peerGroup"})
    assert microclust("refresh", job).status == 0
    live = snapshot(dated, "n:MicroCluster"), dated.column("MATCH (n:Company) RETURN n.peerGroup")
    days = "--from", "2010-01-01", "--to", "2012-12-31", "--every", "year"

    assert microclust("backfill", job, *days, "--into", "past").status == 0

    labels = dated.column("MATCH (n:Company) RETURN n.peerGroup")
    assert (snapshot(dated, "n:MicroCluster AND n.job = 'companies'"), labels) == live
    assert ask(microclust, "as_of", "members", "past", at="2012-06") == [list("abcd")]
    assert ask(microclust, "diff", "joined", "past", since="2010-12-31") == [["d"]]
    assert [at[:10] for at in ask(microclust, "path", "at", "past", key="e")] == list(
        map(str, YEARS[1:4])
    )
    assert len(set(ask(microclust, "path", "id", "past", key="e"))) == 1
    said = microclust("digest", "past", "--watch", "d", "--since", "2010-12-31").out
    assert "from the run of 2010-12-31 to the run of 2012-12-31" in said
    past = write_job(tmp_path, "past", source=DATED)
    assert microclust("report", past, "--out", tmp_path / "p.html").status == 0
    stays = explore(tmp_path / "p.html", view_of("node", "e")).rows("Its path")
    assert [row[1:3] for row in stays] == [["31 Dec 2010", "31 Dec 2011"], ["31 Dec 2012", "now"]]


def test_a_restored_past_result_goes_on_from_its_own_day(dated, microclust, tmp_path):
    refreshed(dated, "2010-12-31")
    assert microclust("export", "companies", "--out", tmp_path).status == 0
    assert microclust("drop", "companies").status == 0
    assert microclust("restore", "companies", tmp_path).status == 0

    run = steps.refresh(dated.database, job_of(source=DATED), as_of=given_as_of("2011-06-30")).run

    assert (run.status, run.clusters_changed) == ("published", False)


def test_a_merger_that_is_undone_gives_both_ids_back(one_neo4j, microclust):
    first, ids = night(one_neo4j, "abcd", "efgh", "xyz"), clusters(one_neo4j)
    night(one_neo4j, "abcdefgh", "xyz")
    night(one_neo4j, "abcd", "efgh", "xyz", force=True)
    assert clusters(one_neo4j) == ids
    assert ask(microclust, "diff", "id", since=first.run_id) == []


@pytest.mark.slow
def test_clusters_and_groups_come_back_with_their_notes(one_neo4j):
    towns.build(one_neo4j)
    job = towns.town_job("everything")
    steps.refresh(one_neo4j.database, job)
    one_neo4j.rows(
        """MATCH (k:MicroCluster|MicroClusterGroup) WHERE 't00a' IN k.members
        SET k.owner = 'risk' CREATE (:Note {id: k.id})-[:ABOUT]->(k)"""
    )
    current = STORED.replace("|MicroClusterChange", "")
    before = one_neo4j.column(current)
    for active in (False, True):
        one_neo4j.rows("MATCH (n:Company) WHERE n.ticker < 't03' SET n.active = $on", on=active)
        towns.checked_night(one_neo4j, job)
        assert one_neo4j.value("RETURN COUNT { (:MicroClusterRetired) }") == (0 if active else 2)

    assert (one_neo4j.column(current), debris(one_neo4j)) == (before, [])


def test_tenants_are_backfilled_though_one_begins_later(dated, microclust, tmp_path):
    contracts(dated, ("uvw", "2012-03-01", None))
    dated.rows("MATCH (n:Company) SET n.tenant = toString(n.ticker IN ['u', 'v', 'w'])")
    job = write_job(tmp_path, source=DATED | {"partition_by": "tenant"}, **FULL)
    days = "--from", "2009-01-01", "--to", "2012-12-31", "--every", "year"

    assert microclust("backfill", job, *days).status == 0

    assert sorted(clusters(dated)) == ["abcd", "efg", "uvw"]
    assert ask(microclust, "as_of", "members", at="2011-12-31") == [list("abcd")]
    assert microclust("refresh", job, "--as-of", "2011-01-01").status == 3
    assert microclust("refresh", job, "--as-of", "2011-01-01", "--out", tmp_path).status == 0
    assert (tmp_path / "partition=false/clusters.csv").exists()


@pytest.mark.slow
def test_a_backfill_killed_at_any_commit_is_finished_by_the_next(dated):
    job, found = job_of(source=DATED, **FULL), set()
    for commit in (2, 7, 12, 17, 22, 26):
        seen = count()

        def cut(_, seen=seen, commit=commit):
            if next(seen) == commit:
                raise Cut

        with relayed_database(dated.access, 0, after=cut) as database, pytest.raises(mc.StoreError):
            list(backfill(database, job, YEARS[1:4]))
        list(backfill(dated.database, job, YEARS[1:4]))
        labels = dated.value("RETURN COUNT { (n:Company WHERE n.peerGroup IS NOT NULL) }")
        found.add((*sorted(clusters(dated)), labels, len(debris(dated))))
        drop_output(JobStore(dated.database, job))
    assert found == {("abcd", "efg", 11, 0)}
