import csv
import gzip
import inspect
import io
import json
import random
from dataclasses import fields
from itertools import combinations

import pytest

import microclust_core as mc
from microclust_core.cli.files.cluster import cluster

PAPER = ("--threshold", "0.2", "--min-common", "3", "--no-consolidate")
GROUPS = [["007", "7", "INF", "NA", "TRUE"], ["=1+1", "x", "y", "z"]]


def members(outcome):
    assert outcome.status == 0, outcome.err
    return [json.loads(line)["members"] for line in outcome.out.splitlines()]


@pytest.fixture
def edges(tmp_path):
    """Two cliques, of weights 5 and 4, with a repeated edge and a self edge."""
    rows = [(*pair, len(group)) for group in GROUPS for pair in combinations(group, 2)]
    path = tmp_path / "edges.csv"
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows([("from", "to", "weight"), *rows, rows[0], ("x", "x", 1)])
    return path


@pytest.fixture(scope="module")
def companies(data_dir):
    return data_dir / "companies" / "shared-directors.csv"


def test_results_go_to_standard_output_and_all_else_to_standard_error(microclust, edges):
    outcome = microclust("cluster", edges, *PAPER, "--format", "jsonl")
    assert members(outcome) == GROUPS
    assert "Round 1: " in outcome.err
    assert "Read 16 edges among 9 vertices, from 18 rows (2 repeated or self edges)" in outcome.err
    assert "Found 2 clusters of 4 to 5 members" in outcome.err


def test_quiet_leaves_only_the_warnings(microclust, edges):
    edges.write_text("Trade report\n" + edges.read_text())
    lines = microclust("--quiet", "cluster", edges).err.splitlines()
    assert [line.split()[0] for line in lines] == ["Warning:"] * 2  # The other is of 007 and 7.


def test_progress_on_a_terminal_takes_no_lines(microclust, edges, monkeypatch):
    edges.write_text("Trade report\n" + edges.read_text())
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    printed = microclust("cluster", edges, *PAPER).err
    assert "\rRound 1: " in printed
    left = [line.rpartition("\r")[2].split()[0] for line in printed.rstrip().split("\n")]
    assert left == ["Warning:", "Warning:", "Read", "The", "Polishing", "Found"]


def test_csv_has_a_row_for_each_membership(microclust, edges):
    rows = list(csv.DictReader(io.StringIO(microclust("cluster", edges, "--format", "csv").out)))
    assert [row["member"] for row in rows] == [*GROUPS[0], "'=1+1", "x", "y", "z"]


def test_the_table_shows_names_without_their_control_characters(microclust, edges, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,name\n007,Bond \x1b[31mLtd\n")
    outcome = microclust("cluster", edges, "--nodes", tmp_path / "nodes.csv", "--top", 1)
    assert r"007   Bond \x1b[31mLtd" in outcome.out
    assert len(outcome.out.splitlines()) == 1 + len(GROUPS[0])
    assert "--top 0 shows all" in outcome.err


def test_light_edges_are_left_out_and_counted(microclust, edges):
    outcome = microclust("cluster", edges, "--min-weight", 5, "--format", "jsonl")
    assert members(outcome) == GROUPS[:1]
    assert "7 below --min-weight" in outcome.err


@pytest.mark.parametrize("format", ["table", "jsonl", "csv", "parquet", "xlsx", "graphml"])
def test_finding_nothing_is_no_failure(microclust, edges, tmp_path, format):
    folder = tmp_path / "out"
    outcome = microclust("cluster", edges, "--min-size", 6, "--format", format, "--out", folder)
    assert (outcome.status, outcome.out) == (0, "")
    assert "Found no cluster of 6 or more members" in outcome.err
    assert json.loads((folder / "summary.json").read_text())["clusters"] == 0


def test_every_setting_has_a_flag_that_reaches_the_engine(microclust, edges, tmp_path):
    given = {"measure": "cosine", "threshold": 0.7, "min_common": 2, "min_size": 4}
    given |= {"max_rounds": 9, "max_degree": 50, "threads": 1}
    given |= {"max_size": 8, "levels": "auto", "method": 1}
    given |= {"max_edges": 10**3, "max_cliques": 10**4, "max_steps": 10**6}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    microclust("cluster", edges, *flags, "--no-consolidate", "--out", tmp_path)
    used = json.loads((tmp_path / "summary.json").read_text())["settings"]
    assert used == given | {"consolidate": False, "scheduler": None, "shards": None}
    assert {field.name for field in fields(mc.Settings)} <= {*inspect.signature(cluster).parameters}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--threshold high", "--threshold takes auto or a number"),
        ("--threshold 2", "from 0 to 1"),
        ("--measure jacard", "Did you mean 'jaccard'"),
        ("--min-size 1", "--min-size must be a whole number of 2 or more"),
        ("--format parquet", "Add --out DIR"),
        ("--format csv --top 3", "--top shortens only the table"),
        ("--max-frequency 1%", "--max-frequency needs --records"),
        ("--display name", "--display needs --nodes"),
        ("--records --source a", "--source is for edges"),
        ("--records --max-frequency 1.5", "a share such as 0.01 or 1%"),
        ("--records --record-min-common 0", "--record-min-common must be"),
        ("--max-bytes 0.1kB", "limit of 100 bytes"),
        ("--delimiter ab", "cannot be a delimiter"),
    ],
)
def test_bad_usage_exits_with_2_and_names_the_flag(microclust, edges, flags, message):
    outcome = microclust("cluster", edges, *flags.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_results_never_replace_the_input(microclust, edges, tmp_path):
    path = edges.rename(tmp_path / "polished_edges.csv")
    before = path.read_bytes()
    for folder in (tmp_path, path):
        outcome = microclust("cluster", path, "--out", folder)
        assert outcome.status == 2
        assert "Choose another --out" in outcome.err
    assert path.read_bytes() == before


def test_a_limit_exits_with_3_and_writes_nothing(microclust, companies, tmp_path):
    outcome = microclust("cluster", companies, *PAPER, "--max-edges", 100, "--out", tmp_path / "o")
    assert (outcome.status, outcome.out) == (3, "")
    assert "--max-edges" in outcome.err
    assert not (tmp_path / "o").exists()


def test_the_companies_give_the_same_clusters_however_they_are_saved(
    microclust, companies, tmp_path
):
    clean = microclust("cluster", companies, *PAPER, "--format", "jsonl")
    assert len(members(clean)) == 647
    assert any("NAN" in found for found in members(clean))
    header, *rows = companies.read_text().splitlines()
    saved = {
        "excel": "\r\n".join(["Shared directors", "", header, *rows]).replace(",", " ; "),
        "bare": "\n\n".join(reversed(rows)).replace(",", "\t"),
    }
    for name, text in saved.items():
        (tmp_path / name).write_bytes(gzip.compress(text.encode("utf-16"), 1))
        assert microclust("cluster", tmp_path / name, *PAPER, "--format", "jsonl").out == clean.out


BASKETS = "bag tea milk\nbag tea milk jam\nbag tea jam\nbag ale nuts\nbag ale nuts\nbag ale rye\n"


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", [[1, 2, 3, 4, 5, 6]]),
        ("--max-frequency 3", [[1, 2, 3], [4, 5, 6]]),
        ("--max-frequency 50%", [[1, 2, 3], [4, 5, 6]]),
        ("--max-frequency 0.4", [[1, 2, 3]]),
        ("--record-threshold 0.5", [[1, 2, 3], [4, 5, 6]]),
        ("--record-threshold 0.5 --min-frequency 4", [[1, 2, 3, 4, 5, 6]]),
        ("--record-measure intersection --record-threshold 3", [[1, 2, 3]]),
        ("--record-min-common 3", [[1, 2, 3]]),
    ],
)
def test_records_have_their_own_measure_and_bounds(microclust, tmp_path, flags, expected):
    (tmp_path / "baskets").write_text(BASKETS)
    method = ["--threshold", "0.3", "--no-consolidate", "--format", "jsonl"]
    outcome = microclust("cluster", tmp_path / "baskets", "--records", *flags.split(), *method)
    assert members(outcome) == expected


def test_too_many_similar_records_name_the_flags_for_records(microclust, tmp_path):
    (tmp_path / "baskets").write_text(BASKETS)
    outcome = microclust("cluster", tmp_path / "baskets", "--records", "--max-edges", 2)
    assert outcome.status == 3
    assert "--record-threshold" in outcome.err
    assert "--max-frequency" in outcome.err


def test_news_clusters_share_a_topic_far_more_often_than_by_chance(microclust, data_dir):
    path = data_dir / "records" / "reuters.jsonl.gz"
    bounds = ("--min-frequency", 10, "--max-frequency", "1%")
    found = members(microclust("cluster", path, "--records", *bounds, *PAPER, "--format", "jsonl"))
    with gzip.open(path) as lines:
        topics = {row["id"]: set(row["topics"]) for row in map(json.loads, lines)}
    labelled = [[topics[key] for key in keys if topics[key]] for keys in found]
    labelled = [sets for sets in labelled if len(sets) >= 3]
    pool, draw = [topic for sets in labelled for topic in sets], random.Random(0).sample
    by_chance = sum(bool(set.intersection(*draw(pool, len(sets)))) for sets in labelled)
    assert sum(bool(set.intersection(*sets)) for sets in labelled) > 5 * by_chance > 0
