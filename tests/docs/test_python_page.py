from tests.docs.examples import run_page

PAGE = "docs/guides/python.md"


def test_the_examples_that_need_no_server_print_what_the_page_shows(tmp_path):
    run_page(PAGE, tmp_path, sections=lambda heading: "Neo4j" not in heading)
