"""The nightly DAG on real data, as `airflow dags test` runs it."""

import pytest


@pytest.mark.long
def test_the_nightly_dag_publishes_the_papers_clusters(one_neo4j, load_companies, new_home):
    load_companies()
    home = new_home()
    home.connect_to(one_neo4j.access)

    log = home.run("dags", "test", "company_clusters")

    assert one_neo4j.value("RETURN COUNT { (:MicroCluster) }") == 647
    assert one_neo4j.value("RETURN COUNT { (:Company)-[:POLISHED]->(:Company) }") == 6828
    assert "647 (647 born)" in log
    assert one_neo4j.access.password not in log
    assert home.rows("SELECT DISTINCT state FROM task_instance") == [("success",)]
