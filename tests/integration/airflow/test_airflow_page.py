"""The examples on the manual's pages about Airflow."""

import re
import shutil

import pytest

from tests.integration.airflow.support.home import ROOT
from tests.integration.support.graphs import set_groups

PAGE = "".join((ROOT / f"docs/guides/{name}.md").read_text() for name in ("airflow", "deploying"))


@pytest.fixture
def page_dags(connected):
    """The page's files, in the DAG folder."""
    home = connected.home
    files = dict(re.findall(r'^```\w+ title="(\S+)"\n(.*?)^```$', PAGE, re.M | re.S))
    (home.dags / "jobs").mkdir()
    for name, text in files.items():
        (home.folder / name).write_text(text)
    yield
    for name in files:
        (home.folder / name).unlink()
    shutil.rmtree(home.dags / "jobs")


@pytest.mark.usefixtures("page_dags")
@pytest.mark.long
def test_the_pages_dags_run(connected, one_neo4j):
    set_groups(one_neo4j, "abcde", "wxyz")
    one_neo4j.rows("MATCH (a)-[:SHARES_DIRECTOR]->(b) CREATE (a)-[:SUPPLIES]->(b)")

    assert connected.run("two_steps")["tasks"] == {"extract": "success", "cluster": "success"}
    assert connected.run("after_import", dry_run=True)["tasks"]["export"] == "skipped"
    ((asset, _),) = connected.run("microclust_suppliers")["events"]
    assert asset == "microclust://neo4j_default/suppliers"
    assert [row["size"] for row in connected.run("on_change")["xcom"]["largest"]] == [5, 4]
    assert "Not in the source: AAPL, JPM" in connected.run("watch")["xcom"]["digest"]


def test_the_pages_connections_lead_where_it_says(worker):
    table = dict(re.findall(r"^\| `(.*)` \| `((?:neo4j|bolt)\S*://.*)` \|$", PAGE, re.M))

    assert len(table) > 5
    assert {given: worker.access(given).uri for given in table} == table
