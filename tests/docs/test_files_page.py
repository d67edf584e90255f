from tests.docs.examples import run_page

PAGE = "docs/guides/files.md"
REAL = "On real data"


def test_the_examples_print_what_the_page_shows(tmp_path):
    run_page(PAGE, tmp_path, sections=lambda heading: heading != REAL)


def test_the_examples_on_real_data_do_too(tmp_path, data_dir, monkeypatch):
    monkeypatch.setenv("MICROCLUST_DATA", str(data_dir.resolve()))
    run_page(PAGE, tmp_path, sections=lambda heading: heading == REAL)


def test_the_examples_of_the_formats_do_too(tmp_path):
    run_page("docs/reference/file-formats.md", tmp_path)
