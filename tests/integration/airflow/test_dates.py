"""A run's date, templates in a job's file, and Airflow's own backfill."""

from datetime import UTC, datetime

import pytest

from microclust_core.refresh import steps
from tests.integration.curating.test_dates import DATED, QUERY
from tests.integration.support.graphs import clusters, contracts, job_of, snapshot, write_job

PAST = datetime(2011, 12, 31, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _contracts(one_neo4j):
    contracts(one_neo4j, ("abce", "2010-01-01", None), ("abcde", "2011-12-31", "2012-02-01"))


@pytest.mark.slow
def test_a_run_is_as_of_its_logical_date_or_its_param(connected, one_neo4j, tmp_path):
    write_job(tmp_path, source=DATED)

    connected.run("trial", PAST)
    assert list(clusters(one_neo4j)) == ["abcde"]
    assert connected.run("trial", as_of="2011-06-30")["tasks"]["extract"] == "failed"

    assert "never replaces the present" in connected.log


def test_a_files_templates_are_rendered(connected, one_neo4j, tmp_path):
    where = {"since": {"max": "{{ macros.ds_add(ds, -1) }}"}}
    write_job(tmp_path, source={"relationships": ["SUPPLIES"], "where": where})

    connected.run("trial", PAST)

    assert (list(clusters(one_neo4j)), "does not use as_of" in connected.log) == (["abce"], False)


@pytest.mark.long
def test_a_job_without_a_date_warns_of_a_past_one(connected, one_neo4j, tmp_path):
    write_job(tmp_path, source={"relationships": ["SUPPLIES"]})
    assert connected.run("trial", PAST)["state"] == "success"
    assert "This run is for 2011-12-31, but job 'companies' does not use as_of" in connected.log


def backfilled(airflow, name, source, last):
    """The runs of a backfill of a monthly DAG, once they have all ended."""
    job = write_job(airflow.home.dags, name, source=source)
    (airflow.home.dags / f"{name}.py").write_text(
        f"""from datetime import datetime
from airflow.timetables.interval import CronDataIntervalTimetable
from microclust_airflow import job_dag
monthly = CronDataIntervalTimetable("0 0 1 * *", "UTC")
ends = {{"start_date": datetime(2011, 1, 1), "end_date": datetime(2012, 12, 1)}}
dag = job_dag({name!r}, job={job.name!r}, schedule=monthly, **ends)"""
    )
    airflow.parse_dags()
    airflow.unpause(name)
    dates = {"from_date": "2011-11-01T00:00:00Z", "to_date": f"{last}T00:00:00Z"}
    airflow.api("POST", "/backfills", json={"dag_id": name, "max_active_runs": 10, **dates})
    runs = airflow.api("GET", f"/dags/{name}/dagRuns?run_type=backfill")["dag_runs"]
    return [(run, airflow.finish(run)) for run in map(airflow.path_of, runs)]


@pytest.mark.long
def test_a_backfill_goes_in_order_beside_the_live_result(airflow, one_neo4j):
    steps.refresh(one_neo4j.database, job_of("dated", source=DATED))
    live = snapshot(one_neo4j, "n:MicroCluster")

    runs = backfilled(airflow, "dated", DATED, "2012-02-01")

    assert [tasks["publish"] for _, tasks in runs] == ["success"] * 4
    assert one_neo4j.column(
        """MATCH (run:MicroClusterRun {job: 'dated_backfill'})
        RETURN [toString(date(run.asOf)), run.memberships] ORDER BY run.generation"""
    ) == [["2011-11-30", 4], ["2011-12-31", 5], ["2012-01-31", 5], ["2012-02-29", 4]]
    assert snapshot(one_neo4j, "n:MicroCluster AND n.job = 'dated'") == live


@pytest.mark.long
def test_a_backfill_does_not_go_past_a_day_that_failed(airflow, one_neo4j):
    empty_in_december = QUERY.replace("WHERE", "WHERE $as_of.month <> 12 AND")

    runs = backfilled(
        airflow, "gap", {"relationships": None, "query": empty_in_december}, "2012-01-01"
    )

    last = max(run for run, _ in runs)
    assert "has failed, and its date could not be added" in airflow.log(
        last, "microclust.extract", airflow.tasks(last)["extract"]["try_number"]
    )
    assert one_neo4j.column(
        "MATCH (run:MicroClusterRun WHERE run.status = 'published') RETURN toString(date(run.asOf))"
    ) == ["2011-11-30"]


@pytest.mark.long
def test_a_job_without_a_date_refuses_a_backfill(airflow, one_neo4j):
    ((run, tasks),) = backfilled(airflow, "undated", {"relationships": ["SUPPLIES"]}, "2011-11-01")

    assert tasks["extract"] == "failed"
    assert "uses no date" in airflow.log(run, "microclust.extract")
    assert clusters(one_neo4j, "undated") == {}
