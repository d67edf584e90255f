"""The repository's DAGs under a real scheduler and API server."""

from tests.integration.graphs import clusters, set_groups, write_job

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
    assert {".log", ".db", ".parquet", ".json"} <= {path.suffix for path in files}
    assert [path for path in files if password in path.read_bytes()] == []
