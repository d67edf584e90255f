"""The plan of the check task is published only while it is just what planning again would give."""

import pytest

from microclust_core.refresh import publishing, steps
from tests.integration.support import towns
from tests.integration.support.graphs import debris
from tests.integration.support.towns import due, town_job, written

JOB = town_job("everything", share=0.6)


@pytest.fixture
def results(one_neo4j):
    """Of a night with news."""
    towns.build(one_neo4j)
    steps.refresh(one_neo4j.database, JOB)
    one_neo4j.rows("MATCH (:Company {ticker: 't01a'})-[r:SHARES_DIRECTOR]-() DELETE r")
    return steps.cluster(JOB, steps.extract(one_neo4j.database, JOB))


@pytest.fixture
def plans_again(one_neo4j, results, tmp_path, monkeypatch):
    def publish(job=JOB, results=results):
        calls, draft = [], publishing.draft
        monkeypatch.setattr(publishing, "draft", lambda *given: calls.append(1) or draft(*given))
        run = steps.publish(one_neo4j.database, job, results, kept_in=tmp_path).run
        assert run.changed
        assert min(run.plan_seconds, run.publish_seconds) > 0
        assert (written(due(one_neo4j, job).run), debris(one_neo4j)) == ({}, [])
        return bool(calls)

    return publish


@pytest.mark.slow
def test_a_quiet_database_is_planned_for_once(one_neo4j, results, tmp_path, plans_again):
    steps.plan(one_neo4j.database, JOB, results, keep_in=tmp_path)
    assert not plans_again()


@pytest.mark.slow
def test_an_edit_after_the_check_is_mended(one_neo4j, results, tmp_path, plans_again):
    steps.plan(one_neo4j.database, JOB, results, keep_in=tmp_path)
    with one_neo4j.driver.session() as elsewhere:  # It shares no bookmarks with the run.
        elsewhere.run("MATCH (:Company {ticker: 't20a'})-[m:IN_CLUSTER]->() DELETE m").consume()
    assert plans_again()


@pytest.mark.slow
def test_no_plan_is_kept_where_others_write(one_neo4j, results, tmp_path, plans_again):
    one_neo4j.rows("CREATE (:Order)")
    steps.plan(one_neo4j.database, JOB, results, keep_in=tmp_path)
    assert (list(tmp_path.iterdir()), plans_again()) == ([], True)


@pytest.mark.long
def test_a_run_that_has_read_again_drops_its_first_plan(one_neo4j, results, tmp_path, plans_again):
    steps.plan(one_neo4j.database, JOB, results, keep_in=tmp_path)
    one_neo4j.rows("MATCH (:Company {ticker: 't02a'})-[r:SHARES_DIRECTOR]-() DELETE r")
    again = steps.cluster(JOB, steps.extract(one_neo4j.database, JOB, results.run))
    assert (again.run.run_id, plans_again(results=again)) == (results.run.run_id, True)


@pytest.mark.long
@pytest.mark.parametrize("fault", ["cut off", "no folder", "another job"])
def test_a_plan_that_cannot_be_used_is_made_again(one_neo4j, results, tmp_path, plans_again, fault):
    steps.plan(one_neo4j.database, JOB, results, keep_in=tmp_path / ("x" * (fault == "no folder")))
    for path in tmp_path.iterdir() if fault == "cut off" else ():
        path.write_bytes(path.read_bytes()[:-9])
    assert plans_again(town_job("everything", share=0.7) if fault == "another job" else JOB)
