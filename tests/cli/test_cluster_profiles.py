"""Profiles and titles, from files."""

import json

import pandas as pd
import pytest

from tests.profiling.teams import each, teams

TRADES = ["=Steel", *each(["Banks", "Farms", "Mines", "Ships"], 6)[1:]]


@pytest.fixture
def cluster(microclust, tmp_path):
    teams(4, 6).source.to_frame().to_csv(tmp_path / "edges.csv", index=False)

    def run(*flags, **columns):
        pd.DataFrame({"id": range(24), **columns}).to_csv(tmp_path / "nodes.csv", index=False)
        return microclust(
            "cluster", tmp_path / "edges.csv", "--nodes", tmp_path / "nodes.csv", *flags
        )

    return run


def titled(outcome, member="0"):
    assert outcome.status == 0, outcome.err
    return next(k for k in map(json.loads, outcome.out.splitlines()) if member in k["members"])


@pytest.mark.parametrize(
    "flags", [["--describe", "trade", "--describe", "state"], ["--describe", "Trade, state"]]
)
def test_json_lines_gain_a_title_and_a_profile(cluster, flags):
    first = titled(cluster("--format", "jsonl", *flags, state=each("WXYZ", 6), trade=TRADES))
    assert first["title"] == "Banks, W"
    assert first["profile"][0] == {"property": "trade", "value": "Banks", "significant": True} | {
        "count": 5,
        "known": 6,
        "share": 0.833,
        "lift": 4,
    }


@pytest.mark.parametrize(
    "form", ["{};x{}", "{} | x{}", '["{}", "x{}"]', "['{}', 'x{}']", "[{}, x{}]"]
)
def test_a_cell_may_hold_a_list(cluster, form):
    tags = [form.format(f"Tag {at // 6}", at) for at in range(24)]
    assert titled(cluster("--format", "jsonl", "--describe", "t", t=tags))["title"] == "Tag 0"


@pytest.mark.parametrize(
    ("form", "last", "title", "warning"),
    [
        ("{}.5", "n/a", "Low x", "count as missing: 1, such as 'n/a'"),
        ("${}.5", "$9", "0, 1, 2", "is read as text"),
        ("{}/03/2024", "", "0, 1, 2", "dates as 2026-03-31"),
    ],
)
def test_numbers_and_dates_are_never_taken_for_text_in_silence(cluster, form, last, title, warning):
    cells = [*map(form.format, range(1, 24)), last]
    outcome = cluster("--format", "jsonl", "--describe", "x", x=cells)
    assert (titled(outcome)["title"], warning in outcome.err) == (title, True)


def test_the_table_and_the_files_have_them(cluster, tmp_path):
    outcome = cluster("--describe", "trade", "--out", tmp_path / "out", trade=TRADES)
    assert "- trade: Banks (5 of 6, lift 4)" in outcome.out
    clusters, odd = (pd.read_csv(tmp_path / f"out/{n}.csv") for n in ("clusters", "odd_members"))
    assert sorted(clusters["title"]) == ["Banks", "Farms", "Mines", "Ships"]
    assert odd[["member", "value", "usual"]].values.tolist() == [[0, "'=Steel", "Banks"]]
    cluster("--describe", "trade", "--out", tmp_path / "out", "--format", "xlsx", trade=TRADES)
    assert len(pd.read_excel(tmp_path / "out/clusters.xlsx", "profiles")) == 4


def test_records_are_described_by_their_own_columns_or_else_their_items(microclust, tmp_path):
    rows = [
        {"id": str(at), "items": [f"{x}{at // 6}" for x in "ab"], "shop": f"S{at // 6}"}
        for at in range(24)
    ]
    (path := tmp_path / "baskets.jsonl").write_text("\n".join(map(json.dumps, rows)))
    for flags, title in ((["--describe", "shop"], "S0"), (["--titles"], "a0, b0")):
        outcome = microclust("cluster", path, "--records", "--format", "jsonl", *flags)
        assert titled(outcome)["title"] == title


def test_a_column_that_is_not_there_is_named(cluster, microclust, tmp_path):
    for outcome, message in (
        (cluster("--describe", "sector", trade=TRADES), "no column 'sector'"),
        (microclust("cluster", tmp_path / "edges.csv", "--describe", "x"), "Add --nodes FILE"),
    ):
        assert (outcome.status, message in outcome.err) == (2, True), outcome.err
