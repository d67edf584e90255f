"""`mc.published`: a job's result, read back from a real server."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import microclust_core as mc
from microclust_core.refresh import steps
from microclust_core.refresh.shards import graph_of
from microclust_core.store.serving import history
from tests.integration.support import towns
from tests.integration.support.graphs import (
    clusters,
    content_of,
    job_of,
    night,
    polished,
    set_groups,
    snapshot,
    write_job,
)
from tests.integration.support.places import labels
from tests.integration.support.relay import SWITCH, Cut, once, relayed_database


def published(neo4j, job="companies", **options):
    return mc.published(job, neo4j.driver, database=neo4j.access.database, **options)


def ids_of(result):
    return {"".join(each.members): each.id for each in result.clusters}


def edges_of(result):
    return [f"{one}{other}" for one, other in result.polished.edges()]


def evidence(level):
    return sorted(tuple(vars(each).values()) for each in level)


@pytest.mark.parametrize("kind", [kind for kind in towns.KINDS if kind != "tenants"])
def test_it_is_the_result_that_the_engine_made(one_neo4j, kind):
    towns.build(one_neo4j)
    job = towns.town_job(kind)
    steps.refresh(one_neo4j.database, job)
    extract = steps.extract(one_neo4j.database, job).only
    made = mc.cluster(mc.Graph(graph_of(job, extract)), **job.clustering)
    before = snapshot(one_neo4j)

    found = published(one_neo4j)

    assert (found.source, list(found.polished.edges())) == (
        made.source,
        list(made.polished.edges()),
    )
    assert list(map(evidence, found.levels)) == list(map(evidence, made.levels))
    assert evidence(found.loose_groups) == evidence(made.loose_groups)
    assert (found.settings.threshold, found.rounds) == (made.settings.threshold, made.rounds)
    assert (found.status, found.candidates) == (made.status, made.candidates)
    columns = ["member", "role", "strength", "ties", "via"]
    pd.testing.assert_frame_equal(
        *(e.placements()[columns].sort_values(columns, ignore_index=True) for e in (found, made))
    )
    assert snapshot(one_neo4j) == before


def test_a_cluster_has_the_id_that_it_kept_from_an_earlier_night(neo4j):
    night(neo4j, "abcd", "wxyz")
    first = clusters(neo4j)["abcd"]
    night(neo4j, "abcde", "wxyz")

    result = published(neo4j)

    assert ids_of(result) == clusters(neo4j)
    assert (result.clusters[0].id, edges_of(result)) == (first, polished(neo4j))
    assert set(result.memberships().cluster) == set(clusters(neo4j).values())
    assert result.labels()["e"] == first


def test_names_titles_groups_and_labels_are_the_stored_ones(one_neo4j, explore, tmp_path):
    towns.build(one_neo4j)
    steps.refresh(one_neo4j.database, towns.town_job("everything"))
    stored = "MATCH (k:MicroCluster|MicroClusterGroup) RETURN [k.id, k.name, k.title, k.profile]"
    parts = "MATCH (k)-[:PART_OF]->(g) RETURN [k.id, g.id]"

    result = published(one_neo4j)

    rows = [
        [each.id, each.name, each.title, list(map(str, each.profile))]
        for level in (*result.levels, result.loose_groups)
        for each in level
    ]
    assert sorted(rows) == sorted(one_neo4j.column(stored))
    assert result.labels().dropna().to_dict() == labels(one_neo4j)
    assert sorted(result.part_of()[["part", "group"]].values.tolist()) == sorted(
        one_neo4j.column(parts)
    )
    assert set(result.peers("t00a").peer[:4]) == {"t00b", "t00c", "t00d", "t00e"}
    assert set(result.profiles().cluster) <= {each.id for each in result.clusters}

    again = pickle.loads(pickle.dumps(result))
    assert [(e.id, e.title) for e in again.clusters] == [(e.id, e.title) for e in result.clusters]
    result.to_parquet(tmp_path)
    assert list(pd.read_parquet(tmp_path / "clusters.parquet").id) == [
        each.id for each in result.clusters
    ]
    result.to_html(tmp_path / "page.html")
    assert explore(tmp_path / "page.html").figures()["Clusters"] == "48"


def test_a_job_goes_by_its_name_its_file_or_its_content(one_neo4j, tmp_path):
    night(one_neo4j, "abcd")
    path = write_job(tmp_path)

    found = [published(one_neo4j, job) for job in ("companies", path, str(path), content_of())]

    assert [ids_of(each) for each in found] == [clusters(one_neo4j)] * 4


@pytest.mark.slow
def test_tenants_come_alone_or_as_one_graph(one_neo4j):
    towns.build(one_neo4j)
    one_neo4j.rows("CREATE (:Company {tenant: 'without edges', number: 1})")
    steps.refresh(one_neo4j.database, towns.town_job("tenants"))
    statement = "MATCH (k:MicroCluster {partition: 'n1'}) RETURN [k.id, k.members]"
    stored = dict(one_neo4j.column(statement))

    one, both = published(one_neo4j, partition="n1"), published(one_neo4j)

    assert {each.id: list(each.members) for each in one.clusters} == stored
    assert {e.id: set(e.members) for e in both.clusters if e.id in stored} == {
        name: {f"n1:{key}" for key in keys} for name, keys in stored.items()
    }
    assert (len(both.clusters), both.polished.edge_count) == (48, len(polished(one_neo4j)))
    assert len(published(one_neo4j, partition="without edges").clusters) == 0
    assert both.labels()["n1:5"] == one.labels()[5]
    with pytest.raises(mc.InputError, match="n2"):
        published(one_neo4j, partition="n2")


def test_a_job_that_has_published_nothing_is_refused_with_the_remedy(one_neo4j):
    with pytest.raises(mc.InputError, match=r"published nothing.*microclust refresh"):
        published(one_neo4j)


@pytest.mark.parametrize(
    ("change", "members", "warning"),
    [
        ("MATCH ()-[r:SHARES_DIRECTOR]->() DELETE r", ["abcd", "xyz"], "The source has changed"),
        ("MATCH (n {ticker: 'a'}) DETACH DELETE n", ["bcd", "xyz"], "Memberships deleted"),
        ("MATCH (n WHERE n.ticker > 'w') DETACH DELETE n", ["abcd", ""], "Memberships deleted"),
    ],
)
def test_a_source_that_has_changed_since_is_pointed_out(
    one_neo4j, caplog, change, members, warning
):
    night(one_neo4j, "abcd", "xyz")
    one_neo4j.rows(change)

    result = published(one_neo4j)

    assert (list(ids_of(result)), warning in caplog.text) == (members, True)
    assert result.labels()["b"] == result.clusters[0].id


def test_it_waits_for_a_run_that_has_switched_and_is_catching_up(one_neo4j):
    job, answers = job_of(publishing={"switch_size": 1}), []
    night(one_neo4j, "abcd", job=job)
    set_groups(one_neo4j, "abcd", "wxyz")

    def read():
        answers.append(pool.submit(published, one_neo4j))
        with pytest.raises(TimeoutError):
            answers[0].result(1.5)

    with (
        ThreadPoolExecutor() as pool,
        relayed_database(one_neo4j.access, after=once(SWITCH, read)) as database,
    ):
        steps.refresh(database, job)

    result = answers[0].result()
    assert (ids_of(result), len(edges_of(result))) == (clusters(one_neo4j), 12)


def test_it_reads_again_if_a_switch_cuts_in(one_neo4j, monkeypatch):
    night(one_neo4j, "abcd")
    read_runs, pending = history.read_runs, [("abcd", "wxyz")]

    def with_a_night_between(*arguments):
        if pending:
            night(one_neo4j, *pending.pop())
        return read_runs(*arguments)

    monkeypatch.setattr(history, "read_runs", with_a_night_between)
    result = published(one_neo4j)

    assert (ids_of(result), edges_of(result)) == (clusters(one_neo4j), polished(one_neo4j))


def test_the_edges_of_the_night_before_are_not_mixed_in_after_a_crash(one_neo4j, caplog):
    job, switched = job_of(publishing={"switch_size": 1, "lease_seconds": 0.5}), threading.Event()
    night(one_neo4j, "abcd", job=job)
    set_groups(one_neo4j, "wxyz")

    def cut(sent):
        if switched.is_set():
            raise Cut
        if SWITCH in sent:
            switched.set()

    with (
        relayed_database(one_neo4j.access, patience=0, before=cut) as database,
        pytest.raises(mc.StoreError),
    ):
        steps.refresh(database, job, force=True)
    assert polished(one_neo4j)[0] == "ab"

    result = published(one_neo4j)

    assert (list(ids_of(result)), edges_of(result)) == (["wxyz"], [])
    assert "polished edges are left out" in caplog.text
