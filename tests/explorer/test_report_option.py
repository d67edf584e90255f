"""`microclust cluster --report`."""

import pytest

EDGES = "source,target\na,b\nb,c\na,c\n"


def test_the_page_is_written_beside_the_usual_output(microclust, explore, tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "nodes.csv").write_text("id,name\na,Alpha\nb,Beta\nz,Zeta\n")
    arguments = ("cluster", tmp_path / "edges.csv", "--nodes", tmp_path / "nodes.csv")
    page = tmp_path / "new folder" / "page.html"

    outcome = microclust(*arguments, "--threshold", 0.2, "--report", page)

    assert (outcome.status, outcome.out) == (0, microclust(*arguments, "--threshold", 0.2).out)
    assert page.as_uri() in outcome.err
    explorer = explore(page)
    explorer.shows("edges.csv")
    assert explorer.rows("Largest clusters") == [["Alpha, Beta, c", "3", "100%"]]
    assert explorer.go("#/search/zeta").rows("Not in the graph") == [["Zeta", "It has no edge."]]


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        (".", "is a folder"),
        ("edges.csv", "would replace its input"),
        ("other.csv", "ends in .html"),
        ("edges.csv/page.html", "is not a writable folder"),
    ],
)
def test_a_bad_place_for_the_page_is_refused_before_any_work(microclust, tmp_path, name, fault):
    edges = tmp_path / "edges.csv"
    edges.write_text(EDGES)

    outcome = microclust("cluster", edges, "--report", tmp_path / name)

    assert (outcome.status, outcome.out) == (2, "")
    assert fault in outcome.err
    assert "Reading" not in outcome.err
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(edges, EDGES)]
