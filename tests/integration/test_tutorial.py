import pytest

from tests.integration.support.tutorial import follow_the_tutorial


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows(tmp_path):
    follow_the_tutorial(tmp_path)
    assert (tmp_path / "clusters.html").exists()
