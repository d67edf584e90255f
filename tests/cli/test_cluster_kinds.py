"""Weights, direction, two sides and vectors, from files."""

import io
import json
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks.support import synthetic

TEAMS = ["abcd", "efgh", "ijkl"]
PAIRS = [
    (u, v, 9 if any(u in team and v in team for team in TEAMS) else 1)
    for u, v in combinations("".join(TEAMS), 2)
]
BOUGHT = [*product("123", "12x"), *product("456", "yz")]
VECTORS, GROUPS = synthetic.blobs([5] * 3, 6, 0.05)
KEYS = [f"k{at:02}" for at in range(len(VECTORS))]


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header.split(","), *rows])


@pytest.fixture
def run(microclust, tmp_path):
    def cluster(content, *flags):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return microclust("cluster", path, *flags)

    return cluster


@pytest.fixture
def found(run):
    def documents(content, *flags):
        outcome = run(content, "--format", "jsonl", *flags)
        assert outcome.status == 0, outcome.err
        return sorted(map(json.loads, outcome.out.splitlines()), key=lambda k: k["members"])

    return documents


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (table("source,target,amount", PAIRS), ["--weighted"]),
        (
            table("source,target,year,euros", [(u, v, 1, w) for u, v, w in PAIRS]),
            ["--weight", "euros"],
        ),
        (table("source,target", [pair[:2] for pair in PAIRS for _ in range(pair[2])]), ["--count"]),
    ],
)
def test_weights_come_from_a_column_or_a_count(found, content, flags):
    clusters = found(content, *flags)
    assert [("".join(k["members"]), k["weights"]) for k in clusters] == [
        (t, [27] * 4) for t in TEAMS
    ]


def test_a_column_names_the_units(found):
    rows = [(u, v, w * 10**6, "yen") if v < "i" else (u, v, w, "calls") for u, v, w in PAIRS]
    clusters = found(table("source,target,weight,type", rows), "--weighted", "--unit", "type")
    assert ["".join(k["members"]) for k in clusters] == TEAMS


def test_an_unused_column_of_weights_gets_a_hint_and_changes_nothing(run):
    outcome = run(table("source,target,amount", PAIRS))
    assert "The column 'amount' counts only with --weighted.\n" in outcome.err
    assert outcome.out == run(table("source,target", [pair[:2] for pair in PAIRS])).out


def test_a_directed_cluster_shows_its_partners(run, found):
    content = table("source,target", product("abc", "wxyz"))
    assert "a, b, c\n" in (text := run(content, "--direction", "out").out)
    assert text.split()[-5:] == ["partners:", "w,", "x,", "y,", "z"]
    (cluster,) = found(content, "--direction", "in")
    assert (cluster["members"], cluster["partners"]) == (list("wxyz"), list("abc"))


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (table("buyer,product", BOUGHT), []),
        (table("buyer,product,amount", [(*row, 5) for row in BOUGHT]), []),
        (table("product,buyer", [row[::-1] for row in BOUGHT]), []),
        (table("day,sku,user", [(7, *row[::-1]) for row in BOUGHT]), []),
        (table("order,item", BOUGHT), ["--records"]),
        (
            table("day,who,what", [(7, *row) for row in BOUGHT]),
            ["--source", "who", "--target", "what"],
        ),
        ("1 2 x\n" * 3 + "y z\n" * 3, []),
        (
            "".join(json.dumps({"items": list(each)}) + "\n" for each in ["12x"] * 3 + ["yz"] * 3),
            [],
        ),
    ],
)
def test_two_sides_come_from_edges_or_baskets_and_may_share_keys(found, content, flags):
    clusters = found(content, "--two-sided", *flags)
    sides = [("".join(map(str, k["members"])), "".join(k["items"])) for k in clusters]
    assert sides == [("123", "12x"), ("456", "yz")]


def test_every_format_of_results_tells_the_sides_apart(run, tmp_path):
    for format in ("csv", "parquet", "xlsx", "graphml"):
        flags = "--two-sided", "--format", format, "--out", tmp_path / format
        assert run("1 2 x\n" * 3 + "y z\n" * 3, *flags).status == 0
    for frame in (
        pd.read_csv(tmp_path / "csv/memberships.csv"),
        pd.read_parquet(tmp_path / "parquet/memberships.parquet"),
        pd.read_excel(tmp_path / "xlsx/clusters.xlsx", "memberships"),
    ):
        assert sorted(frame[frame.side == "item"].member) == list("12xyz")
    graph = nx.read_graphml(tmp_path / "graphml/clusters.graphml")
    assert (set(graph["1"]), set(graph["item:1"])) == ({"2", "3"}, {"item:2", "item:x"})


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


LISTS = pd.DataFrame({"id": KEYS, "embedding": VECTORS.tolist()})
WIDE = pd.DataFrame(VECTORS, KEYS)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (saved(lambda file: np.save(file, VECTORS)), range(15)),
        (saved(lambda file: np.save(file, np.asfortranarray(VECTORS, ">f2"))), range(15)),
        (saved(lambda file: np.savetxt(file, VECTORS, delimiter=",")), range(15)),
        (saved(LISTS.to_parquet), KEYS),
        (saved(WIDE.rename(columns=str).rename_axis("name").reset_index().to_parquet), KEYS),
        (LISTS.to_csv(index=False), KEYS),
        (LISTS.to_json(orient="records", lines=True), KEYS),
        (WIDE.to_csv(), KEYS),
        (WIDE.to_csv(index=False), range(15)),
        (WIDE.to_csv(sep=";", decimal=","), KEYS),
        (WIDE.to_csv(sep=" ", header=False), KEYS),
        (WIDE.assign(label=[99, 0, -99] * 5).to_csv(), KEYS),
    ],
    ids=range(12),
)
def test_vectors_are_read_as_numpy_and_pandas_write_them(found, content, keys):
    clusters = found(content, "--vectors")
    assert [k["members"] for k in clusters] == [[keys[at] for at in group] for group in GROUPS]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("source,target,w\na,b,1\nb,c,-2\n", "--weighted", "'b' to 'c', on line 3, is -2.0"),
        ("source,target,w\na,b,1\nb,c,\n", "--weighted", "line 3: 'w' has no value"),
        ("source,target,w\na,b,1\nb,c,high\n", "--weighted", "line 3: the weight 'high'"),
        ("source,target\na,b\n", "--weighted", "needs a column of weights"),
        ("source,target,t\na,b,x\n", "--unit t", "Add --weighted or --count"),
        ("a b c d\n" * 9, "--two-sided", "Pass --records for baskets"),
        ("a,b\n", "--two-sided --direction out", "--direction does not go with --two-sided"),
        ("a,b\n", "--vectors --weighted", "--weighted does not go with --vectors"),
        ("a,b\n", "--metric cosine", "--metric needs --vectors"),
        ("id,x,y\na,1,2\nb,3\nc,1,1\n", "--vectors", "line 3: 'y' lacks a value"),
        ("id,x,y\na,1,2\nb,3,?\nc,1,1\n", "--vectors", "line 3: '?' in 'y' is not a number"),
        ("id,x,y\na,1,2\nb,NaN,1\n", "--vectors", "The vector of 'b' holds NaN"),
        ("id,x,y\na,1,2\nb,0,0\n", "--vectors", "The vector of 'b' is all zeros"),
        ('id,v\na,"[1,2]"\nb,[1]\nc,"[2,1]"\n', "--vectors", "'b' has the length 1"),
        ("id,name\na,Acme\n", "--vectors", "has no vectors"),
        (saved(lambda file: np.save(file, VECTORS)), "", "pass --vectors"),
        (saved(lambda file: np.save(file, VECTORS))[:-9], "--vectors", "not a readable NumPy"),
        (saved(lambda file: np.save(file, np.array([{}]))), "--vectors", "a matrix of numbers"),
    ],
    ids=range(18),
)
def test_bad_input_names_its_place_and_remedy(run, content, flags, message):
    outcome = run(content, *flags.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in " ".join(outcome.err.split())
