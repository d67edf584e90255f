"""The examples on the manual's pages about Neo4j."""

import re
from dataclasses import fields

from microclust_core.data.runs.run import Run, begin_run, properties_of
from microclust_core.files.jobs import read_job
from microclust_core.refresh import steps
from tests.docs.examples import ROOT, run_page
from tests.integration.support.graphs import contracts, job_of, night, set_groups


def text_of(page):
    return (ROOT / "docs/guides" / page).read_text("utf-8")


def run_cypher(neo4j, page):
    """The rows of each statement in the page's Cypher blocks."""
    blocks = re.findall(r"^```cypher\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)
    return [neo4j.rows(part) for block in blocks for part in block.split(";") if part.strip()]


def index_the_keys(neo4j):
    """Otherwise a job's first run prints a hint, which the pages leave out."""
    neo4j.rows("CREATE INDEX IF NOT EXISTS FOR (n:Company) ON (n.ticker)")


def test_using_your_own_neo4j(one_neo4j, tmp_path):
    run_page("docs/guides/neo4j.md", tmp_path)
    assert one_neo4j.value("RETURN COUNT { (:!Company) }") == 0


def test_choosing_what_to_read(one_neo4j, tmp_path):
    run_page("docs/guides/sources.md", tmp_path)
    one_neo4j.rows(
        """CREATE (a:Company {ticker: 'a'})-[:SHARES_DIRECTOR]->(b:Company {ticker: 'b'}),
        (a)-[:SUPPLIES {amount: 5, signed: date()}]->(b),
        (:Bank {lei: 'z', status: 'active'})-[:LENDS_TO {amount: 5000, signed: date()}]->(a),
        (a)<-[:SITS_ON]-(:Person {role: 'chair'})-[:SITS_ON]->(b),
        (a)-[:MAKES]->(:Product)<-[:MAKES]-(b), (:Company {ticker: 'c'})"""
    )
    jobs = {path.stem: read_job(path) for path in tmp_path.glob("*.yaml") if path.stem != "typo"}

    assert len(jobs) == 4
    for name, job in jobs.items():
        assert steps.rehearse(one_neo4j.database, job).run.source_edges == 1, name


def test_every_property_of_a_run_is_described():
    stored = properties_of(begin_run("job"))
    assert len(stored) == len(fields(Run)) - 1  # the sum of the partitions is not stored
    assert [
        name for name in stored if f"`{name}`" not in text_of("../reference/graph-model.md")
    ] == []


def test_querying_the_clusters(one_neo4j, load_companies, tmp_path):
    load_companies()
    paper = {"threshold": 0.2, "min_common": 3, "consolidate": False}
    steps.refresh(one_neo4j.database, job_of(source={"display": "name"}, clustering=paper))

    run_page("docs/guides/queries.md", tmp_path)
    peers, noted = run_cypher(one_neo4j, "queries.md")

    assert peers
    assert noted


def test_correcting_a_result(one_neo4j, tmp_path):
    set_groups(one_neo4j, "abcd", "efgh", "xyz")
    run_page("docs/guides/decisions.md", tmp_path)
    run_cypher(one_neo4j, "decisions.md")
    run = steps.refresh(one_neo4j.database, read_job(tmp_path / "reviewed.yaml")).run
    assert (run.decisions, run.notices) == (5, None)


def test_judging_comparing_and_moving(one_neo4j, tmp_path):
    set_groups(one_neo4j, "abcd", "efgh", "xyz")
    one_neo4j.rows("MATCH (n:Company) SET n.sector = toString(n.ticker < 'e')")
    run_page("docs/guides/judging.md", tmp_path)
    tables = {path.stem for path in tmp_path.glob("backup/*.csv")}
    assert [name for name in tables if f"`{name}`" not in text_of("judging.md")] == []


def test_dates_and_history(one_neo4j, tmp_path):
    contracts(one_neo4j, ("abce", "2010-05-01", None), ("abcde", "2011-12-31", "2011-12-31"))
    index_the_keys(one_neo4j)
    run_page("docs/guides/time.md", tmp_path)
    assert (tmp_path / "past/clusters.csv").exists()


def test_tenants(one_neo4j, tmp_path):
    run_cypher(one_neo4j, "tenants.md")
    run_page("docs/guides/tenants.md", tmp_path)
    assert one_neo4j.value("RETURN COUNT { (:MicroClusterRun {current: true}) }") == 2


def test_running_in_production(one_neo4j, tmp_path):
    night(one_neo4j, "abc")
    one_neo4j.rows("MATCH ()-[r:SHARES_DIRECTOR]->() SET r.updatedAt = datetime()")
    index_the_keys(one_neo4j)
    indexes = one_neo4j.column("SHOW INDEXES")

    run_page("docs/guides/production.md", tmp_path)

    assert run_cypher(one_neo4j, "../reference/publishing.md") == [[{"revision": 2}]]
    assert run_cypher(one_neo4j, "production.md")[0] == [{"fresh": True}]
    assert one_neo4j.column("SHOW INDEXES") == indexes
