"""The explorer's tab, in a real API server and a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.explorer.browsing import AWKWARD, Explorer
from tests.integration.support.graphs import CLIQUES, SOURCE, job_of, night, set_groups

PAGE = "/microclust/dags/company_clusters"
DATA = '<script id="facts"'

TWO_JOBS = f"""
from airflow.sdk import DAG
from microclust_airflow import (
    MicroClusterClusterOperator, MicroClusterExtractOperator, MicroClusterPublishOperator
)

def job(name):
    return {{"name": name, "source": {SOURCE}, "clustering": {CLIQUES}}}

with DAG("two_jobs", params={{"name": "a b&c"}}):
    ours = {{"job": job("{{{{ params.name }}}}")}}
    extract = MicroClusterExtractOperator(task_id="extract", **ours)
    cluster = MicroClusterClusterOperator(task_id="cluster", handover=extract.output, **ours)
    publish = MicroClusterPublishOperator(task_id="publish", handover=cluster.output, **ours)
    publish >> MicroClusterPublishOperator(
        task_id="idle", handover=None, job=job("idle"), neo4j_conn_id="absent",
        trigger_rule="all_failed",
    )
"""


@pytest.fixture
def viewer(airflow, page):
    """A browser that has logged in as a user who may only read."""
    page.context.add_cookies(
        [{"name": "_token", "value": airflow.token("viewer"), "url": airflow.url}]
    )
    return page


def explorer_in(page):
    return Explorer(page.wait_for_selector("iframe[title=Clusters]").content_frame())


def test_the_page_needs_a_login_and_read_access_to_the_dag(airflow, one_neo4j):
    night(one_neo4j, "abc")

    def answer(user, path=PAGE):
        found = airflow.request("GET", path, user=user)
        return found.status_code, DATA in found.text

    # The viewer comes first, so that the others meet a page that is already made.
    assert answer("viewer") == (200, True)
    for path in (PAGE, f"{PAGE}?job=companies", "/microclust/dags/absent", "/microclust/dags/~"):
        assert answer(None, path) == (401, False)
        assert answer("stranger", path) == (403, False)
    for path in ("dags/absent", "dags/~", "", "docs", "redoc", "openapi.json"):
        assert answer("admin", f"/microclust/{path}") == (404, False)


def test_a_dag_shows_its_own_job_and_no_other(airflow, one_neo4j):
    night(one_neo4j, "abc", job=job_of("secret"))

    own, other = (airflow.request("GET", PAGE + query) for query in ("", "?job=secret"))
    plain = airflow.request("GET", "/microclust/dags/company_cluster_changes?job=secret")

    assert own.status_code == other.status_code == plain.status_code == 404
    assert "has published nothing" in own.text
    assert "No such job" in other.text
    assert "has no microclust publish task" in plain.text


def test_the_tab_shows_the_current_result_with_links_that_can_be_shared(airflow, one_neo4j, viewer):
    night(one_neo4j, AWKWARD[:4], "xyz")
    viewer.emulate_media(color_scheme="dark")
    viewer.goto(f"{airflow.url}/dags/company_clusters")

    viewer.get_by_role("link", name="Clusters", exact=True).click()
    explorer = explorer_in(viewer)
    explorer.shows("companies")
    assert explorer.figures()["Clusters"] == "2"
    viewer.evaluate("document.documentElement.className = 'light'")
    expect(explorer.frame.locator("html")).to_have_css("color-scheme", "light")

    explorer.frame.get_by_role("combobox").fill("</script>")
    viewer.keyboard.press("Enter")
    explorer.shows(AWKWARD[0])
    expect(viewer).to_have_url(re.compile("/dags/company_clusters/plugin/clusters#/node/"))
    link = viewer.url
    viewer.evaluate("history.back()")
    explorer.shows("companies")
    viewer.goto(link.partition("#")[0] + "#/node/x")
    explorer.shows("x")

    night(one_neo4j, AWKWARD[:4], "xyz", [AWKWARD[0], "p", "q"])
    viewer.goto("about:blank")
    viewer.goto(link)
    explorer = explorer_in(viewer)
    explorer.shows(AWKWARD[0])
    assert len(explorer.subjects("Its clusters")) == 2
    with viewer.expect_download() as download:
        explorer.card("Its clusters").get_by_role("button", name="Save as CSV").click()
    assert len(download.value.path().read_text("utf-8").splitlines()) == 3


@pytest.mark.long
def test_a_page_that_takes_long_says_so_and_then_opens_at_its_link(airflow, one_neo4j, viewer):
    query = """MATCH (pause:Pause) UNWIND range(1, 2000000000) AS tick WITH pause, tick
        WHERE datetime.realtime() >= datetime.statement() + duration({seconds: pause.seconds})
        WITH tick LIMIT 1
        MATCH (a)-[:SHARES_DIRECTOR]->(b) RETURN a.ticker AS source, b.ticker AS target"""
    one_neo4j.rows("CREATE (:Pause {seconds: 0})")
    night(one_neo4j, "abc", job=job_of(source={"relationships": None, "query": query}))
    one_neo4j.rows("MATCH (pause:Pause) SET pause.seconds = 4")

    first = viewer.goto(f"{airflow.url}{PAGE}#/node/b", wait_until="commit")

    assert first.status == 202
    Explorer(viewer).shows("Reading the clusters")
    Explorer(viewer).shows("b")


@pytest.mark.long
def test_the_publish_task_links_to_its_own_job_among_several(airflow, one_neo4j, viewer):
    (airflow.home.dags / "two_jobs.py").write_text(TWO_JOBS)
    airflow.parse_dags()
    set_groups(one_neo4j, "abc")
    run = airflow.trigger("two_jobs")
    assert airflow.finish(run)["publish"] == "success"

    def link():
        found = airflow.api("GET", f"{run}/taskInstances/publish/links", user="viewer")
        return found["extra_links"]["Explore the clusters"]

    viewer.goto(airflow.wait_for(link, "the link"))
    explorer_in(viewer).shows("a b&c")

    choice = airflow.request("GET", "/microclust/dags/two_jobs").text
    assert re.findall("<a .*?>(.*?)</a>", choice) == ["a b&amp;c (neo4j_default)", "idle (absent)"]
    broken = airflow.request("GET", "/microclust/dags/two_jobs?job=idle")
    assert broken.status_code == 503
    assert "Airflow has no connection" in broken.text
