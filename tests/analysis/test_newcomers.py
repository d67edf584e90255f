from itertools import combinations, product

import pandas as pd
import pytest

import microclust_core as mc
from tests.engine.placing.graphs import graph_of

TEAMS = [pair for team in ("abcde", "fghij") for pair in combinations(team, 2)]


def told(table):
    return {row.member: (row.role, row.cluster if row.ties else None) for row in table.itertuples()}


def test_a_newcomer_is_a_member_near_or_nowhere_and_nothing_changes():
    result = mc.cluster(graph_of([*TEAMS, "pq", "qr"]), levels="auto")
    before, labels = result.placements(), result.labels()
    edges = pd.DataFrame(
        map(tuple, ["Ma", "Mb", "cM", "Md", "Nf", "Lq", "XY", "ab"]), columns=["from", "to"]
    )
    found = result.assign(edges)
    assert told(found) == {
        "L": ("near", labels["q"]),
        "M": ("member", labels["a"]),
        "N": ("near", labels["f"]),
        "X": ("nowhere", None),
        "Y": ("nowhere", None),
    }
    assert list(found.columns) == list(before.columns)
    assert found.set_index("member").loc["N", ["via", "ties", "loose"]].tolist() == ["f", 1, False]
    assert result.placements().equals(before)


def test_a_newcomer_may_join_two_clusters_and_has_one_best():
    found = mc.cluster(graph_of(TEAMS)).assign([("M", key) for key in "abcdfgh"])
    assert found[["role", "best", "ties"]].values.tolist() == [
        ["member", True, 4],
        ["member", False, 3],
    ]


@pytest.mark.parametrize("kind", ["directed", "two-sided"])
def test_across_sides_it_goes_by_its_items(kind):
    result = mc.cluster(graph_of([*product("abc", "klmn"), *product("def", "opqr")], kind))
    labels = result.labels()
    found = result.assign([("M", "k"), ("M", "l"), ("M", "m"), ("N", "o"), ("X", "z")])
    assert told(found) == {
        "M": ("member", labels["a"]),
        "N": ("near", labels["d"]),
        "X": ("nowhere", None),
    }


def test_with_signals_it_takes_the_graph_of_all_data():
    held = dict.fromkeys("abcd", "Oak") | dict.fromkeys("efgh", "Elm")
    result = mc.cluster(mc.Graph.combine({"investors": held}))
    found = result.assign(mc.Graph.combine({"investors": held | {"M": "Elm", "X": "Yew"}}))
    assert told(found) == {"M": ("member", result.labels()["e"]), "X": ("nowhere", None)}


def test_the_heavier_tie_decides():
    result = mc.cluster(graph_of(TEAMS))
    found = result.assign(mc.Graph.from_edges([*"NN"], [*"af"], weights=[1, 9]))
    assert told(found) == {"N": ("near", result.labels()["f"])}


def test_no_newcomers_give_no_rows_and_keys_of_another_type_are_refused():
    result = mc.cluster(graph_of(TEAMS))
    assert result.assign([("a", "b")]).empty
    assert result.assign([]).empty
    with pytest.raises(mc.InputError, match="keys of the result's type"):
        result.assign([(1, 2)])
