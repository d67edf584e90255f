import pytest

from docs.reference import generate
from microclust_core.store.serving.queries import library
from tests.docs.examples import ROOT


@pytest.mark.parametrize("name", generate.PAGES)
def test_a_page_says_what_the_code_says_now(name):
    written = (generate.FOLDER / name).read_text("utf-8")
    assert written == generate.PAGES[name](), "Run `make reference`."


def test_the_guide_counts_the_queries_rightly():
    assert f"[{len(library())} queries]" in (ROOT / "docs/guides/queries.md").read_text("utf-8")
