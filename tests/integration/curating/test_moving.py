import csv
import json
import shutil

import pytest

from microclust_core.refresh import steps
from microclust_core.refresh.moving.archive import read_archive
from microclust_core.refresh.moving.restoring import restore
from tests.integration.support import towns
from tests.integration.support.graphs import (
    clusters,
    debris,
    job_of,
    night,
    set_groups,
    snapshot,
    write_job,
)
from tests.integration.support.shapes import ask

STORED = """MATCH (k:MicroCluster|MicroClusterGroup|MicroClusterDecision|MicroClusterChange)
RETURN [properties(k), COLLECT {
  MATCH (k)<-[r]-(n)
  RETURN [type(r), coalesce(n.ticker, n.sku, n.id), properties(r)] AS own ORDER BY own[1]
}] ORDER BY k.id, k.clusterId, k.generation"""
OF_NODES = """MATCH (n:Company) RETURN [n.ticker, n.peerGroup, COLLECT {
  MATCH (n)-[r {job: 'companies'}]->(m:Company)
  RETURN [type(r), m.ticker, properties(r)] AS own ORDER BY own[..2]
}] ORDER BY n.ticker"""


def done(outcome):
    assert outcome.status == 0, outcome.err
    return outcome


@pytest.fixture
def exported(one_neo4j, microclust, tmp_path):
    night(one_neo4j, "abcd", "efg")
    done(microclust("curate", "companies", "title", clusters(one_neo4j)["efg"], "=Ships"))
    night(one_neo4j, "abcde", "efg", "hij")
    done(microclust("export", "companies", "--out", tmp_path / "out"))
    return tmp_path / "out"


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.long] * (k != "tenants")) for k in towns.KINDS]
)
def test_export_purge_restore_and_refresh_give_the_same_back(one_neo4j, microclust, tmp_path, kind):
    towns.build(one_neo4j)
    output = towns.KINDS[kind].get("output", {}) | {"peer_type": "PEER", "confidence": True}
    job = job_of(**towns.KINDS[kind] | {"output": output})
    steps.refresh(one_neo4j.database, job)
    first = one_neo4j.value("MATCH (k:MicroCluster) RETURN min(k.id)")
    done(microclust("curate", "companies", "title", first, "Mine"))
    done(microclust("curate", "companies", "freeze", first))
    one_neo4j.rows("MATCH ({ticker: 't07a'})-[r:SHARES_DIRECTOR|BUYS]-() DELETE r")
    steps.refresh(one_neo4j.database, job)
    before = one_neo4j.column(STORED), one_neo4j.column(OF_NODES)

    done(microclust("export", "companies", "--out", tmp_path, "--format", "parquet"))
    done(microclust("drop", "companies", "--purge"))
    done(microclust("restore", "companies", tmp_path))

    assert (one_neo4j.column(STORED), one_neo4j.column(OF_NODES)) == before
    run = steps.refresh(one_neo4j.database, job).run
    assert (towns.written(run), run.notices, debris(one_neo4j)) == ({}, None, [])
    counts = json.loads(done(microclust("compare", tmp_path, "companies", "--format", "json")).out)
    assert (counts["changes"], counts["counts"]["the same"]) == ([], run.clusters)


def test_the_tables_have_names_decisions_and_history(exported):
    def rows(name):
        return list(csv.DictReader((exported / f"{name}.csv").open()))

    assert [row["title"] for row in rows("memberships") if row["member"] == "f"] == ["'=Ships"]
    assert {row["kind"] for row in rows("decisions")} == {"title"}
    assert [e["change"] for e in rows("history") if e["member"] == "e"] == ["born", "changed"]


def test_keys_that_the_database_lacks_are_reported_and_the_history_stays_true(
    one_neo4j, microclust, exported
):
    ids = clusters(one_neo4j)
    one_neo4j.erase()
    set_groups(one_neo4j, "ab")
    assert "lacks 8 of the export's 10 nodes" in microclust("restore", "companies", exported).err
    set_groups(one_neo4j, "abce", "efg", "hi")

    assert "left out: 2, such as 'd', 'j'" in done(microclust("restore", "companies", exported)).err

    assert clusters(one_neo4j) == {"abce": ids["abcde"], "efg": ids["efg"]}
    then = ask(microclust, "as_of", "members", at="previous")
    assert sorted(map("".join, then)) == sorted(ids)


def test_it_replaces_other_ids_only_by_force_and_notes_come_back(one_neo4j, microclust, exported):
    ids = clusters(one_neo4j)
    one_neo4j.rows(
        "MATCH (k:MicroCluster {size: 5}) SET k.owner = 'risk' CREATE (:Note)-[:ON]->(k)"
    )
    done(microclust("drop", "companies"))
    night(one_neo4j, "abcde", "efg", "hij")
    assert microclust("restore", "companies", exported).status == 3

    done(microclust("restore", "companies", exported, "--force"))

    assert clusters(one_neo4j) == ids
    assert (
        one_neo4j.value("MATCH (:Note)-->(k:MicroCluster {owner: 'risk'}) RETURN k.id")
        == ids["abcde"]
    )
    assert debris(one_neo4j) == []


def test_a_damaged_folder_is_refused_with_nothing_written(
    one_neo4j, microclust, exported, tmp_path
):
    done(microclust("drop", "companies", "--purge"))
    before = snapshot(one_neo4j)
    for path in sorted(exported.iterdir()):
        for damage in (lambda e: e.write_bytes(e.read_bytes()[:-9]), lambda e: e.unlink()):
            shutil.copytree(exported, tmp_path / "copy", dirs_exist_ok=True)
            damage(tmp_path / "copy" / path.name)
            outcome = microclust("restore", "companies", tmp_path / "copy")
            assert (outcome.status, path.name in outcome.err) == (2, True)
    assert "restore it as 'companies'" in microclust("restore", "other", exported).err
    assert snapshot(one_neo4j) == before


def test_an_export_of_format_1_is_restored(one_neo4j, microclust, pytestconfig):
    set_groups(one_neo4j, "abcde", "efg", "hij")
    job = job_of(
        source={"describe": True}, output={"near_type": "NEAR_CLUSTER", "peer_type": "PEER"}
    )

    restore(
        one_neo4j.database, job, read_archive(pytestconfig.rootpath / "tests/contract/export_1")
    )

    assert ask(microclust, "search", "size", text="ships") == [3]
    assert ask(microclust, "decisions", "kind") == ["title", "together"]
    assert ask(microclust, "path", "change", key="h") == ["born"]
    assert not steps.refresh(one_neo4j.database, job).run.clusters_changed


def test_jobs_times_and_unpublished_files_are_compared_with_nothing_written(
    one_neo4j, microclust, exported, tmp_path
):
    def compared(*arguments):
        found = json.loads(done(microclust("compare", *arguments, "--format", "json")).out)
        return found["figures"], [(row["change"], row["joined"]) for row in found["changes"]]

    one_neo4j.rows("MATCH (n:Company) SET n.sector = toString(n.ticker < 'f')")
    before = snapshot(one_neo4j)
    edited = write_job(
        tmp_path, clustering={"threshold": 0.2, "min_size": 4}, output={"cluster_label": "X"}
    )

    assert compared("companies@previous", "companies")[1] == [
        ("born", list("hij")),
        ("changed", ["e"]),
    ]
    figures, changes = compared("companies", edited, "--truth", "sector")
    assert ([e[0] for e in changes], figures["B"]["purity"]) == (["dissolved"] * 2, 1)
    assert snapshot(one_neo4j) == before


def test_an_unpublished_job_has_titles_and_the_truth_is_in_none(one_neo4j):
    night(one_neo4j, "abcde", "fghij", "klmno", "pqrst")
    one_neo4j.rows("MATCH (n:Company) SET n.sector = 'Oil', n.t = 'Other'")
    one_neo4j.rows("MATCH (n:Company WHERE n.ticker < 'f') SET n.sector = 'Ships', n.t = 'Known'")

    (result,) = steps.results_of(
        one_neo4j.database, job_of(source={"describe": ["sector"]}), columns=["t"]
    ).values()

    titles = " ".join(each.title for each in result.profiles)
    assert ("Ships" in titles, "Known" in titles, result.nodes.columns["t"][0]) == (
        True,
        False,
        "Known",
    )
