"""What an earlier release stored opens whole. A new format adds its own file to tests/contract."""

import json

import pytest

import microclust_core as mc
from microclust_core.data.runs.digests import digests_in
from microclust_core.data.runs.run import FORMAT_VERSION
from microclust_core.refresh import handover, steps
from microclust_core.store.jobs import open_job
from tests.integration.support import towns
from tests.integration.support.graphs import clusters, debris, job_of, night, snapshot, write_job
from tests.integration.support.places import OUTPUT, placing_job, refreshed
from tests.integration.support.shapes import settled, tagged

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


def test_it_is_searched_before_and_after_it_gets_the_texts_for_the_index(stored, query):
    unfolded = "RETURN COUNT { (k:MicroCluster {job: 'companies'}) WHERE k.foldedText IS NULL }"
    for change, count in (
        (lambda: None, 3),
        (lambda: night(stored, "abcde", "efgh", "pqr", "uvb"), 3),
    ):
        change()
        assert (query("search", "id", "--param", "text=A, C"), stored.value(unfolded)) == (
            [NOTED],
            count,
        )
    assert len(query("search", "id", "--param", "text=b")) == 2

    steps.refresh(stored.database, job_of(), verify=True)

    assert (query("search", "id", "--param", "text=A, C"), stored.value(unfolded)) == ([NOTED], 0)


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


def test_the_upgrade_marks_the_jobs_node_and_rewrites_nothing_else(stored):
    untouched = "NOT (n:MicroClusterJob|MicroClusterRun AND n.job = 'companies')"
    before = snapshot(stored, untouched)

    run = steps.refresh(stored.database, job_of()).run

    assert (snapshot(stored, untouched), run.overridden) == (before, None)
    versions = "MATCH (j:MicroClusterJob) RETURN j.formatVersion ORDER BY j.job"
    assert stored.column(versions) == [FORMAT_VERSION, 1]


def test_it_gains_digests_on_the_first_night_with_no_membership_rewritten(stored):
    job, output = job_of(publishing={"verify_share": 0}), "n:MicroCluster|Company"
    before = snapshot(stored, output)

    compared = [steps.refresh(stored.database, job).run.verified for _ in range(2)]

    assert (compared, snapshot(stored, output)) == ([1, 0], before)


@pytest.mark.parametrize("step", ["extract", "result"])
def test_a_run_that_began_before_the_upgrade_is_published_after_it(stored, pytestconfig, step):
    folder, job = pytestconfig.rootpath / "tests/contract/format_1_run", job_of()
    if step == "extract":
        result = steps.cluster(job, handover.load_extract(folder))
    else:
        result = handover.load_result(folder)

    run = steps.publish(stored.database, job, result).run

    assert (run.changed, run.format_version, clusters(stored)["abcde"]) == (
        1,
        FORMAT_VERSION,
        NOTED,
    )
    assert "pqrz" in clusters(stored)


@pytest.mark.parametrize("step", ["extract", "result"])
def test_a_run_of_format_2_with_tenants_places_and_titles_is_published(
    one_neo4j, pytestconfig, step
):
    towns.build(one_neo4j)
    folder, job = pytestconfig.rootpath / "tests/contract/format_2_run", towns.town_job("tenants")
    if step == "extract":
        result = steps.cluster(job, handover.load_extract(folder))
    else:
        result = handover.load_result(folder)

    run = steps.publish(one_neo4j.database, job, result).run

    assert (run.clusters, run.near, run.levels) == (48, 48, 1)
    assert towns.written(towns.due(one_neo4j, job).run) == {}


def test_partitions_and_keys_by_label_open_and_carry_on(one_neo4j, pytestconfig, query):
    one_neo4j.rows((pytestconfig.rootpath / "tests/contract/format_2.cypher").read_text())
    before, ids = snapshot(one_neo4j, "n:MicroCluster|MicroClusterChange"), tagged(one_neo4j)
    assert query("history", "joined", "--param", f"id={ids['vwxyz']}")[-1] == ["Company:4"]
    assert query("runs", "status", "--partition", "north") == ["refused", "published"]
    source = {
        "label": ["Company", "Bank"],
        "key": {"Company": "number", "Bank": "number"},
        "partition_by": "tenant",
        "relationships": "*",
    }

    assert settled(one_neo4j, source) == ["abcd", "vwxyz"]

    assert snapshot(one_neo4j, "n:MicroCluster|MicroClusterChange") == before


def test_digests_and_a_skipped_run_open_and_another_databases_digests_mislead_nobody(
    one_neo4j, pytestconfig, query
):
    sample = pytestconfig.rootpath / "tests/contract/format_2_digests.cypher"
    columns = json.loads(sample.with_suffix(".json").read_text())
    page = {name: bytes.fromhex(data) for name, data in columns.items()}
    one_neo4j.rows(sample.read_text(), **page)
    assert query("runs", "status") == ["skipped", "published"]
    assert sorted(digests_in([page], ()).clusters.ids.astype(str)) == sorted(query("largest", "id"))
    job, before = (
        job_of(publishing={"verify_share": 0}),
        snapshot(one_neo4j, "n:MicroCluster|Company"),
    )

    compared = [steps.refresh(one_neo4j.database, job).run.verified for _ in range(2)]

    assert (compared, snapshot(one_neo4j, "n:MicroCluster|Company")) == ([1, 0], before)


def test_titles_and_profiles_open_and_stay(one_neo4j, pytestconfig, query):
    one_neo4j.rows((pytestconfig.rootpath / "tests/contract/format_2_titles.cypher").read_text())
    assert query("odd_members", "usual") == ["Banks"]
    assert query("diff", "title") == ["Farms"]

    night(
        one_neo4j, *["abcde", "fghij", "klmno", "pqrstu"], job=job_of(source={"describe": "trade"})
    )

    assert sorted(query("largest", "title")) == ["Banks", "Farms", "Ships", "Steel"]


def test_places_levels_and_labels_open_and_carry_on(one_neo4j, pytestconfig, query):
    one_neo4j.rows((pytestconfig.rootpath / "tests/contract/format_2_places.cypher").read_text())
    (loose,) = query("place_of", "id", "--param", "key=s")
    assert query("history", "joined", "--param", f"id={loose}") == [["p", "q", "r"], ["s"]]
    assert query("groups", "size") == [13, 12, 12, 4]
    before = snapshot(one_neo4j, "NOT n:MicroClusterJob|MicroClusterRun|MicroClusterDigest")

    refreshed(one_neo4j, placing_job(output=OUTPUT | {"polished_type": False}))

    assert snapshot(one_neo4j, "NOT n:MicroClusterJob|MicroClusterRun|MicroClusterDigest") == before


def test_signals_rankings_and_confidence_open_and_carry_on(one_neo4j, pytestconfig, query):
    one_neo4j.rows((pytestconfig.rootpath / "tests/contract/format_3.cypher").read_text())
    before, result = snapshot(one_neo4j, "n:Company"), mc.published("companies", one_neo4j.driver)
    assert query("peers", "signals", "--param", "key=e") == [["investors: Elm"]] * 2
    assert sorted(result.likely_links("z")["target"]) == ["b", "c", "d"]
    assert result.signals()["signal"].tolist() == ["investors", "paid"]
    assert len(result.confidence()) == 8
    assert query("clusters_of", "title", "--param", "key=e") == ["Ships"]
    assert "is frozen" in str(result.explain("e", "f"))

    run = steps.refresh(one_neo4j.database, open_job(one_neo4j.database, "companies").job).run

    assert (run.clusters_changed, snapshot(one_neo4j, "n:Company")) == (False, before)


@pytest.mark.parametrize("sample", ["1", "2", "2_places", "2_titles", "3"])
def test_each_is_exported_and_restored_before_any_new_run(
    one_neo4j, microclust, pytestconfig, tmp_path, sample
):
    def stored():
        return one_neo4j.column(
            """MATCH (k:MicroCluster|MicroClusterGroup {job: 'companies'})
            RETURN [k.id, k.members, k.title, COUNT { (k)<-[:!ABOUT]-() }] ORDER BY k.id"""
        )

    one_neo4j.rows((pytestconfig.rootpath / f"tests/contract/format_{sample}.cypher").read_text())
    before = stored()
    commands = [("export", "companies", "--out", tmp_path), ("drop", "companies", "--purge")]
    commands += [("restore", "companies", tmp_path), ("evaluate", "companies")]

    outcomes = [microclust(*words) for words in commands]

    assert ([each.err for each in outcomes if each.status], stored()) == ([], before)
