from tests.docs.examples import run_page


def test_the_refresh_example_prints_what_the_page_shows(one_neo4j, tmp_path):
    run_page(
        "docs/guides/python.md",
        tmp_path,
        sections=lambda heading: heading == "Working in Python" or "Neo4j" in heading,
        names={"driver": one_neo4j.driver, "database": one_neo4j.access.database},
    )
    assert one_neo4j.value("RETURN COUNT { (:Company {ticker: 'e'})-[:IN_CLUSTER]->() }") == 2
