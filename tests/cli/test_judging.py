import json
from itertools import combinations

import pytest

ODD = ["007", "=1+1", "'=x", "<b>"]


def write_edges(path, *groups):
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    path.write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in pairs))
    return path


@pytest.fixture
def edges(tmp_path):
    return write_edges(tmp_path / "edges.csv", ODD, "abcd", "efgh", "de")


@pytest.fixture
def answer(microclust):
    def run(*arguments):
        outcome = microclust(*arguments, "--format", "json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return run


@pytest.mark.parametrize("format", ["csv", "jsonl", "parquet", "xlsx"])
def test_a_folder_of_any_format_is_judged_with_its_keys_as_they_were(
    microclust, answer, edges, tmp_path, format
):
    (truth := tmp_path / "truth.txt").write_text(f"{' '.join(ODD)}\na b c d\ne f g h\n")
    microclust("cluster", edges, "--out", tmp_path / "out", "--format", format)

    figures = answer("evaluate", tmp_path / "out", "--truth", truth)

    assert [figures[name] for name in ("with_a_truth", "f1", "ari", "modularity")] == [
        12,
        1,
        1,
        None,
    ]
    assert answer("evaluate", tmp_path / "out", "--edges", edges)["modularity"] > 0.5


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("id,sector\n" + "".join(f"{key},{key < 'e'}\n" for key in "abcdefgh"), ()),
        ("".join(f"{key}\t{'xy'[key < 'e']}\n" for key in "abcdefgh"), ()),
        (
            "size,ticker,trade\n" + "".join(f"1,{key},{key < 'e'}\n" for key in "abcdefgh"),
            ("--truth-column", "trade"),
        ),
    ],
)
def test_a_truth_may_be_a_table_and_tune_ranks_by_it(answer, edges, tmp_path, text, flags):
    (truth := tmp_path / "truth.csv").write_text(text)

    scores = [row["f1"] or 0 for row in answer("tune", edges, "--truth", truth, *flags)]

    assert (scores[0], scores) == (1, sorted(scores, reverse=True))


def test_two_folders_are_compared_in_words_and_on_a_page(microclust, edges, explore, tmp_path):
    later = write_edges(tmp_path / "later.csv", [*ODD, "z"], "abcd", "xyw")
    for name, file in (("a", edges), ("b", later)):
        microclust("cluster", file, "--out", tmp_path / name, "--format", "csv")

    outcome = microclust("compare", tmp_path / "a", tmp_path / "b", "--report", tmp_path / "c.html")

    assert (
        "1 began, 1 ended, 0 split off, 0 merged, 1 have other members, 1 the same" in outcome.out
    )
    page = explore(tmp_path / "c.html")
    assert page.figures()["Began"] == "1"
    assert page.rows("Clusters that have other members")[0][-1] == "z"
    assert "<b>" in page.text()


def test_a_folder_that_is_not_whole_is_refused(microclust, edges, tmp_path):
    assert "no folder of results" in microclust("evaluate", tmp_path).err
    microclust("cluster", edges, "--out", tmp_path / "out", "--format", "csv")
    (tmp_path / "out/placements.csv").write_text("member,cluster,role\n")
    (tmp_path / "out/memberships.csv").unlink()

    outcome = microclust("evaluate", tmp_path / "out")

    assert (outcome.status, "its tables disagree" in outcome.err) == (2, True)
