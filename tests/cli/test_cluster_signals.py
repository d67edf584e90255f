import csv
import io
import json
from itertools import combinations

import pandas as pd
import pytest

RINGS = [["a0", "a1", "a2", "a3"], ["b0", "b1", "b2", "b3"]]
PAYERS = ["p0", "p1", "p2", "p3"]


def clustered(microclust, folder, *arguments):
    outcome = microclust("cluster", *arguments, "--out", folder / "out")
    assert outcome.status == 0, outcome.err
    members = pd.read_csv(folder / "out" / "memberships.csv").groupby("cluster")["member"]
    return sorted(sorted(own) for _, own in members), outcome


def write(path, *rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    path.write_text(text.getvalue())
    return path


@pytest.fixture
def signals(tmp_path):
    paid = write(tmp_path / "paid.csv", ("source", "target"), *combinations(PAYERS, 2))
    cards = [(key, f"card {key[0]}{n}") for ring in RINGS for key in ring for n in range(2)]
    cards = write(tmp_path / "cards.csv", ("company", "card"), *cards)
    return ["--signal", f"paid={paid}", "--signal", f"cards={cards}"]


@pytest.fixture
def accounts(tmp_path):
    rings = [(key, f"555 {key[0]}", f"{key[0]}@example.org") for ring in RINGS for key in ring]
    strangers = [(f"s{n}", "n/a", "") for n in range(5)]
    return write(tmp_path / "accounts.csv", ("account_id", "phone", "email"), *rings, *strangers)


def test_each_file_is_a_signal_of_edges_or_of_items(microclust, tmp_path, signals):
    found, outcome = clustered(microclust, tmp_path, *signals)
    assert found == [*RINGS, PAYERS]
    assert "cards has importance 1 on 8 nodes" in outcome.out + outcome.err
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert [each["signal"] for each in summary["signals"]] == ["paid", "cards"]


@pytest.mark.parametrize("header", ["card,company", "firm,since,card_id", "company,card,since"])
def test_the_header_tells_the_items_from_the_vertices(microclust, tmp_path, header):
    cells = {"company": "{0}", "firm": "{0}", "card": "Gold {0[0]}", "card_id": "{0[0]}7"}
    row = ",".join(cells.get(name, "2020") for name in header.split(","))
    file = tmp_path / "cards.csv"
    file.write_text("\n".join([header, *(row.format(key) for ring in RINGS for key in ring)]))
    assert clustered(microclust, tmp_path, "--signal", f"cards={file}")[0] == RINGS


@pytest.mark.parametrize("override", [["--supporting", "cards"], ["--importance", "cards=0"]])
def test_a_signal_can_be_kept_from_making_ties(microclust, tmp_path, signals, override):
    assert clustered(microclust, tmp_path, *signals, *override)[0] == [PAYERS]


def test_tune_takes_signals_too(microclust, signals):
    outcome = microclust("tune", *signals)
    assert outcome.status == 0, outcome.err
    assert "0.2" in outcome.out


@pytest.mark.parametrize(
    "items", [[], ["--items", "phone", "--items", "email"], ["--items", "phone,email"]]
)
def test_each_column_of_items_is_a_signal(microclust, tmp_path, accounts, items):
    found, outcome = clustered(microclust, tmp_path, accounts, "--records", *items)
    assert found == RINGS
    assert "5 have no tie at all" in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--supporting", "card"], "Did you mean 'cards'"),
        (["--importance", "cards=much"], "must be a number"),
        (["--importance", "cards"], "--importance"),
        (["--signal", "paid=other.csv"], "twice"),
        (["--signal", "gone=missing.csv"], "missing.csv"),
    ],
)
def test_bad_options_are_explained(microclust, signals, more, message):
    outcome = microclust("cluster", *signals, *more)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_a_distance_is_read_as_one_or_draws_a_warning(microclust, tmp_path):
    keys = [f"{town}{n}" for town in "abc" for n in range(4)]
    rows = [
        (a, b, 1 + (a[0] != b[0]) * 90 + at % 3) for at, (a, b) in enumerate(combinations(keys, 2))
    ]
    file = write(tmp_path / "pairs.csv", ("source", "target", "km"), *rows)
    assert clustered(microclust, tmp_path, file, "--distance", "km")[0] == [
        keys[:4],
        keys[4:8],
        keys[8:],
    ]
    assert "pass --distance km" in microclust("cluster", file, "--weight", "km").err
