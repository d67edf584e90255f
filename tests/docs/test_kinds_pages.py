import pytest

from microclust_core.files.jobs import read_job
from tests.docs.examples import run_page


@pytest.mark.parametrize(
    "page", ["signals", "answers", "weights", "two-sides", "vectors", "places", "titles"]
)
def test_the_examples_print_what_the_page_shows_and_its_jobs_are_valid(tmp_path, page):
    run_page(f"docs/guides/{page}.md", tmp_path)
    jobs = {path.stem: read_job(path).name for path in tmp_path.glob("*.yaml")}
    assert jobs
    assert list(jobs) == list(jobs.values())
