"""A job whose edges go from Neo4j through staged files into shards."""

import pytest

import microclust_core as mc
from benchmarks.support.dask_cluster import two_workers
from microclust_core.data.errors import StaleError
from microclust_core.engine.sharding import networks, sharded_run
from microclust_core.refresh import handover, steps
from microclust_core.store import jobs
from microclust_core.store.reading import staging
from tests.engine.sharding.graphs import awkward_edges
from tests.engine.sharding.inline import ADDRESS, InlineTasks
from tests.integration.support import towns
from tests.integration.support.graphs import (
    CLIQUES,
    clusters,
    job_of,
    polished,
    set_edges,
    set_groups,
)
from tests.integration.support.places import OUTPUT, labels


@pytest.fixture
def sharded(tmp_path, monkeypatch):
    """Makes a job. Its source comes in several chunks, and several files."""
    monkeypatch.setattr(sharded_run, "Tasks", InlineTasks)
    monkeypatch.setattr(jobs, "_ROW_CHUNK", 40)
    monkeypatch.setattr(staging, "EDGES_A_FILE", 500)
    monkeypatch.setattr(networks, "_FEW_ITEMS", 1)

    def job(clustering=CLIQUES, scheduler=ADDRESS, source=(), **sections):
        clustering = clustering | {"scheduler": scheduler, "shards": 3}
        source = {"staging": str(tmp_path / "staging"), **dict(source)}
        return job_of(source=source, clustering=clustering, **sections)

    return job


def staged(tmp_path):
    return sorted((tmp_path / "staging").rglob("*.parquet"))


def changes(run):
    return run.born, run.changed, run.dissolved, run.polished_added, run.polished_removed


def test_it_publishes_what_one_process_does(one_neo4j, sharded, tmp_path, caplog):
    set_edges(one_neo4j, awkward_edges(0, 8, text=True).to_numpy().tolist())
    job, database = sharded({}), one_neo4j.database
    extracted = steps.extract(database, job)
    assert not len(extracted.only.links.items)
    assert len(staged(tmp_path)) > 2
    handover.save_extract(extracted, tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)
    run = steps.publish(database, job, handover.load_result(tmp_path)).run
    assert run.clusters > 10
    assert "polished_type: false" in caplog.text
    assert not staged(tmp_path)
    again = steps.refresh(database, job_of(clustering={})).run
    assert (*changes(again), again.updated) == (0,) * 6
    assert (again.source_edges, again.source_nodes) == (run.source_edges, run.source_nodes)


@pytest.mark.long
def test_the_shipped_job_gives_what_one_process_does_night_after_night(
    one_neo4j, sharded, tmp_path
):
    towns.build(one_neo4j)
    database, decisions = one_neo4j.database, [{"apart": ["t00z", "t00a"]}, {"exclude": "t05b"}]
    sections = {"source": {"describe": ["sector"], "display": "name"}, "decisions": decisions}
    sections |= {"clustering": {"levels": "auto", "threshold": 0.3}, "output": OUTPUT}
    job = sharded(**sections)
    for night in range(2):
        handover.save_extract(steps.extract(database, job), tmp_path)
        extracted = handover.load_extract(tmp_path)
        assert not night or extracted.only.earlier.size
        handover.save_result(steps.cluster(job, extracted), tmp_path)
        due = towns.due(one_neo4j, job_of(**sections)).run
        run = steps.publish(database, job, handover.load_result(tmp_path)).run
        assert towns.written(run) == towns.written(due) != {}
        assert towns.written(towns.due(one_neo4j, job_of(**sections)).run) == {}
        one_neo4j.rows("MATCH (:Company {ticker: 't10c'})-[r:SHARES_DIRECTOR]-() DELETE r")
    assert one_neo4j.value("MATCH (g:MicroClusterGroup {level: 1}) RETURN count(g.title)")
    assert mc.published(job, one_neo4j.driver).labels().count() > 280


def test_without_polished_edges_none_leave_the_shards(one_neo4j, sharded, caplog):
    set_groups(one_neo4j, (1, 2, 3), (3, 4, 5, 6))
    steps.refresh(one_neo4j.database, sharded(output={"polished_type": False}))
    assert (sorted(clusters(one_neo4j)), polished(one_neo4j)) == (["123", "3456"], [])
    assert "leave the shards" not in caplog.text


def test_lost_files_are_noticed_and_old_ones_removed(one_neo4j, sharded, tmp_path):
    set_groups(one_neo4j, "abc")
    old, notes = (tmp_path / "staging/job-companies" / n for n in ("20200101T000000Z-ab", "notes"))
    old.mkdir(parents=True)
    notes.mkdir()
    extracted = steps.extract(one_neo4j.database, sharded())
    assert (old.exists(), notes.exists()) == (False, True)
    staged(tmp_path)[0].unlink()
    with pytest.raises(StaleError, match="no longer all in"):
        steps.cluster(sharded(), extracted)


@pytest.mark.parametrize(
    ("change", "message"), [("REMOVE n.ticker", "is missing on 1"), ("SET n.ticker = 7", "mixes")]
)
def test_keys_are_checked_as_ever(one_neo4j, sharded, change, message):
    set_groups(one_neo4j, "abc")
    one_neo4j.rows(f"MATCH (n:Company {{ticker: 'c'}}) {change}")
    with pytest.raises(mc.InputError, match=message):
        steps.refresh(one_neo4j.database, sharded())


def test_a_source_without_edges_is_refused_as_ever(one_neo4j, sharded):
    set_groups(one_neo4j, "abc")
    set_groups(one_neo4j)
    with pytest.raises(mc.MicroclustError, match="SHARES_DIRECTOR"):
        steps.refresh(one_neo4j.database, sharded())


@pytest.mark.long
def test_it_runs_on_a_real_cluster(one_neo4j, sharded, tmp_path, monkeypatch):
    from microclust_core.engine.runtime import Tasks

    monkeypatch.setattr(sharded_run, "Tasks", Tasks)
    set_groups(one_neo4j, "abc", "cdef")
    with two_workers(tmp_path) as dask:
        steps.refresh(one_neo4j.database, sharded(scheduler=dask.scheduler_address))
    assert sorted(clusters(one_neo4j)) == ["abc", "cdef"]
    assert changes(steps.refresh(one_neo4j.database, job_of()).run) == (0,) * 5


def test_decisions_hold_in_shards(one_neo4j, sharded):
    set_groups(one_neo4j, "abcd", "efgh")
    listed = [{"together": ["a", "e"]}, {"apart": ["f", "g"]}, {"exclude": "d"}]
    steps.refresh(one_neo4j.database, sharded(decisions=listed, output=OUTPUT))
    assert sorted(clusters(one_neo4j)) == ["abce", "efh"]
    label = labels(one_neo4j)
    assert "d" not in label
    assert label["g"] == label["e"] != label["f"]
