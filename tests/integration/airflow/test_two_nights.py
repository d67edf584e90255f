"""The repository's DAGs under a real scheduler and API server, on Postgres."""

import pytest

from microclust_core.data.runs.run import begin_run, json_of
from tests.integration.airflow.support.postgres import dump
from tests.integration.support import graphs
from tests.integration.support.graphs import clusters, set_groups, write_job

CONSUMER = "company_cluster_changes"


def test_two_nights_keep_ids_and_each_triggers_the_consumer(airflow, one_neo4j, tmp_path):
    airflow.home.job.write_text(write_job(tmp_path).read_text())

    def reports():
        runs = airflow.api("GET", f"/dags/{CONSUMER}/dagRuns")["dag_runs"]
        return {airflow.path_of(run) for run in runs if run["run_type"] == "asset_triggered"}

    def night(*groups):
        earlier = reports()
        set_groups(one_neo4j, *groups)
        run = airflow.trigger("company_clusters")
        assert set(airflow.finish(run).values()) == {"success"}
        assert airflow.api("GET", run)["logical_date"] is None
        (report,) = airflow.wait_for(lambda: reports() - earlier, "the consumer")
        assert airflow.finish(report) == {"report": "success", "digest": "success"}
        return airflow.log(run, "microclust.publish"), "".join(
            airflow.log(report, task) for task in ("report", "digest")
        )

    airflow.unpause(CONSUMER)
    summary, report = night("abcd", "klmn", "wxyz")
    assert "3 (3 born)" in summary
    assert "left 3 clusters: 3 born" in report
    ids = clusters(one_neo4j)

    summary, report = night("abcde", "klmn", "wxyz")
    assert "3 (1 changed)" in summary
    assert "left 3 clusters: 1 changed" in report
    assert f"changed {ids['abcd']} (a, b, c): +e" in report
    assert 'Stays in the cluster "a, b, c", which gained e' in report.replace('\\"', '"')
    assert clusters(one_neo4j) == {"abcde": ids.pop("abcd"), **ids}

    password = one_neo4j.access.password.encode()
    files = [path for path in airflow.home.folder.rglob("*") if path.is_file()]
    assert {".log", ".parquet", ".json"} <= {path.suffix for path in files}
    assert [path for path in files if password in path.read_bytes()] == []
    stored = dump(airflow.home.environment)
    assert "company_clusters" in stored
    assert one_neo4j.access.password not in stored


@pytest.mark.long
def test_the_consumers_tasks_wait_for_the_bookmarks_of_their_event(airflow, one_neo4j):
    """One server is never behind, but it does refuse a bookmark that it cannot read."""
    graphs.night(one_neo4j, "abcd")
    airflow.unpause(CONSUMER)
    earlier = airflow.api("GET", f"/dags/{CONSUMER}/dagRuns")["dag_runs"]
    (asset,) = [
        a for a in airflow.api("GET", "/assets")["assets"] if a["uri"].endswith("/companies")
    ]
    extra = json_of(begin_run("companies")) | {
        "neo4j_conn_id": "neo4j_default",
        "bookmarks": ["FB:AAAA"],
    }

    airflow.api("POST", "/assets/events", json={"asset_id": asset["id"], "extra": extra})

    def later():
        runs = airflow.api("GET", f"/dags/{CONSUMER}/dagRuns")["dag_runs"]
        return set(map(airflow.path_of, runs)) - set(map(airflow.path_of, earlier))

    (run,) = airflow.wait_for(later, "the consumer")
    assert airflow.finish(run) == {"report": "failed", "digest": "failed"}
    assert all("bookmark" in airflow.log(run, task).lower() for task in ("report", "digest"))
