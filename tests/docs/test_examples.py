import os

import pytest

from tests.docs.examples import run_page


@pytest.fixture
def run(tmp_path):
    def run(text, **options):
        (tmp_path / "page.md").write_text(text.replace("~~~", "```") + "\n")
        return run_page(tmp_path / "page.md", tmp_path, **options)

    return run


def test_blocks_share_files_and_names(run):
    names = run(
        '~~~text title="a.txt"\nseven\n~~~\n'
        "~~~console\n$ cat \\\n  a.txt\nse...\n$ microclust -q cluster b\nError: ...\n~~~\n"
        "~~~python\nword = open('a.txt').read().strip()\n~~~\n"
        "~~~pycon\n>>> (loud := word.upper())\n'SEVEN'\n~~~\n"
        "~~~console\n$ export EIGHT=8\n$ echo $EIGHT\n8\n~~~\n"
        "~~~sh\nfalse\n~~~"
    )
    assert names["loud"] == "SEVEN"
    assert "EIGHT" not in os.environ


@pytest.mark.parametrize(
    "block",
    [
        "pycon\n>>> 1 + 1\n3",
        "python\nassert 1 + 1 == 3",
        "console\n$ echo two\nthree",
        "console\n$ echo unmentioned",
        "console\n$ false",
        "console\n$ microclust cluster absent.csv\n...",
        "console\n$ echo Error: none\nError: none",
        "sh\nthere is nothing to run",
    ],
)
def test_a_wrong_example_fails(run, block):
    with pytest.raises(AssertionError):
        run(f"~~~{block}\n~~~")


def test_only_the_chosen_sections_run(run):
    page = "# One\n~~~python\n# Two\na=1\n~~~\n~~~python\nb=2\n~~~\n## Two\n~~~python\nc = 3\n~~~"
    assert run(page, sections="Two".__eq__).keys() & {"a", "b", "c"} == {"c"}
