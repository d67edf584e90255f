"""What an earlier release stored opens whole. A new format adds its own file to tests/contract."""

import json

import pytest

from tests.integration.graphs import clusters, debris, night, snapshot, write_job

NOTED, RETIRED = "8dd18f51f7ef0f16", "d8d2a01d1d3b3a7a"


@pytest.fixture
def stored(one_neo4j, pytestconfig):
    one_neo4j.rows((pytestconfig.rootpath / "tests/contract/format_1.cypher").read_text())
    return one_neo4j


@pytest.fixture
def query(microclust):
    def run(name, column, *options):
        outcome = microclust("query", name, "--job", "companies", "--format", "json", *options)
        assert outcome.status == 0, outcome.err
        return [row[column] for row in json.loads(outcome.out)]

    return run


def test_its_clusters_runs_and_history_can_be_queried(stored, query):
    assert query("members", "key", "--param", f"id={NOTED}") == list("abcde")
    assert query("runs", "status") == ["published", "refused", "published"]
    assert query("history", "change", "--param", f"id={RETIRED}") == ["born", "dissolved"]


def test_the_explorer_shows_it(stored, microclust, explore, tmp_path):
    job, page = write_job(tmp_path, "tuned", clustering={}), tmp_path / "page.html"
    assert microclust("report", job, "--out", page).status == 0
    assert explore(page).figures()["Clusters"] == "3"


def test_an_unchanged_night_rewrites_nothing_and_a_changed_one_carries_on(stored, query):
    before = snapshot(stored, "n:MicroCluster|MicroClusterRetired")
    night(stored, "abcde", "efgh", "pqr")
    assert snapshot(stored, "n:MicroCluster|MicroClusterRetired") == before

    night(stored, "abcdz", "efgh", "pqr")
    assert clusters(stored)["abcdz"] == NOTED
    assert stored.column("MATCH (:Note)-->(k {owner: 'risk'}) RETURN k.id ORDER BY k.id") == [
        NOTED,
        RETIRED,
    ]
    assert query("history", "change", "--param", f"id={NOTED}") == ["born", "changed", "changed"]
    assert debris(stored) == []


def test_it_can_be_dropped(stored, microclust):
    assert microclust("drop", "companies", "--purge").status == 0
    assert stored.column("MATCH (n WHERE n.job IS NOT NULL) RETURN DISTINCT n.job") == ["tuned"]
