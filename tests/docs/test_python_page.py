import microclust_core as mc
from tests.docs.examples import ROOT, run_page

PAGE = "docs/python.md"


def test_the_examples_that_need_no_server_print_what_the_page_shows(tmp_path):
    run_page(PAGE, tmp_path, sections=lambda heading: "Neo4j" not in heading)


def test_every_public_name_is_on_the_page():
    text = (ROOT / PAGE).read_text("utf-8")
    assert not [name for name in mc.__all__ if f"mc.{name}" not in text]
