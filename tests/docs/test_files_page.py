import re

from tests.docs.examples import ROOT, run_page

PAGE = "docs/files.md"
REAL = "On real data"


def test_the_examples_print_what_the_page_shows(tmp_path):
    run_page(PAGE, tmp_path, sections=lambda heading: heading != REAL)


def test_the_examples_on_real_data_do_too(tmp_path, data_dir, monkeypatch):
    monkeypatch.setenv("MICROCLUST_DATA", str(data_dir.resolve()))
    run_page(PAGE, tmp_path, sections=lambda heading: heading == REAL)


def test_every_option_of_the_command_is_on_the_page(microclust, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    offered, described = (
        set(re.findall(r"--[a-z][a-z-]+", text))
        for text in (microclust("cluster", "--help").out, (ROOT / PAGE).read_text("utf-8"))
    )
    assert offered - described == {"--help", "--consolidate"}
