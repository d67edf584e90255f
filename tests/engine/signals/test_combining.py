"""What a combined graph promises, on planted signals."""

import tracemalloc
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks.signals import graph_of, noise_on, planted_signals


def found(graph):
    return sorted(sorted(each.members) for each in mc.cluster(graph).clusters)


def weights(graph):
    data = graph._data
    ends = (data.keys[each].tolist() for each in (data.rows.owners(), data.rows.items))
    heavy = [1] * len(data.rows.items) if data.weights is None else data.weights.tolist()
    return dict(zip(zip(*ends, strict=True), heavy, strict=True))


def gave(signals, **options):
    return mc.cluster(mc.Graph.combine(signals, **options)).signals().set_index("signal")


def cliques(*groups):
    return graph_of([pair for group in groups for pair in combinations(group, 2)])


@pytest.fixture(scope="module")
def planted():
    return planted_signals(600, np.random.default_rng(1))


def test_weak_signals_add_up_beside_noise_and_a_city(planted):
    signals, groups = planted
    assert mc.average_f1(mc.cluster(signals["a"]), groups) < 0.5
    assert mc.average_f1(mc.cluster(mc.Graph.combine(signals)), groups) > 0.9


def test_noise_and_an_unrelated_city_get_no_say(planted):
    table = gave(planted[0])
    assert table.loc[["a", "b", "c"], "importance"].min() > 0.8
    assert table.loc[["noise", "city"], "share"].tolist() == [0, 0]
    assert table.loc["noise", "role"] == "noise"
    assert table["share"].sum() == pytest.approx(1, abs=0.01)


def test_importance_is_steady_while_a_few_edges_come_and_go(planted):
    chance, before = np.random.default_rng(0), gave(planted[0])["importance"]
    thinned = {
        name: graph_of([edge for edge in each.edges() if chance.random() > 0.02])
        for name, each in planted[0].items()
        if name != "city"
    }
    after = gave(planted[0] | thinned)["importance"]
    assert (after - before).abs().max() <= 0.1


def test_two_good_signals_on_different_vertices_both_count():
    paid = cliques(range(5), range(5, 10))
    cards = {key: [f"{key // 4} first", f"{key // 4} second"] for key in range(12, 20)}
    noise = graph_of(noise_on(range(100, 400), 600, np.random.default_rng(0)))
    wanted = [list(range(*ends)) for ends in ((0, 5), (5, 10), (12, 16), (16, 20))]
    assert found(mc.Graph.combine({"paid": paid, "cards": cards, "noise": noise})) == wanted


def test_a_signal_that_is_a_single_ring_is_no_noise():
    signals = {"paid": cliques(range(5), range(5, 10)), "ring": cliques(range(10, 18))}
    assert found(mc.Graph.combine(signals))[-1] == list(range(10, 18))


def test_a_signal_whose_weights_alone_have_structure_is_no_noise():
    first, second = np.array(list(combinations(range(24), 2))).T
    heavy = 5 * (first // 4 == second // 4) + np.random.default_rng(0).random(len(first))
    trade = mc.Graph.from_edges(first, second, weights=heavy)
    signals = {"trade": trade, "paid": cliques(range(24, 28), range(28, 32))}
    assert found(mc.Graph.combine(signals)) == np.arange(32).reshape(8, 4).tolist()


def test_a_rarer_item_counts_for_more():
    held = {key: [] for key in range(2_000)}
    for item, holders in {"founder": (0, 1), "fund": range(2, 12), "giant": range(12, 50)}.items():
        for key in holders:
            held[key].append(item)
    heavy = weights(mc.Graph.combine({"items": held}))
    assert heavy[0, 1] > heavy[2, 3] > heavy[12, 13]


def test_a_vertex_with_thirty_items_finds_its_like_as_one_with_two_does():
    held = {key: [f"own {key}"] for key in range(20, 300)}
    held |= {key: ["x", "y"] for key in range(4)}
    held |= {key: ["a", "b", "c", *(f"{key} {n}" for n in range(27))] for key in range(4, 8)}
    assert found(mc.Graph.combine({"investors": held})) == [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_a_crowded_item_makes_no_cluster_and_is_never_expanded():
    city = dict.fromkeys(range(30_000), "the capital")
    signals = {"paid": cliques(range(5)), "city": city}
    mc.Graph.combine({"paid": cliques(range(5)), "city": dict.fromkeys(range(99), "x")})
    tracemalloc.start()
    graph = mc.Graph.combine(signals)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found(graph) == [[0, 1, 2, 3, 4]]
    assert peak < 50e6
    assert gave(signals).loc["city", "role"] == "crowded"


def test_a_supporting_signal_strengthens_a_tie_and_makes_none():
    signals = {
        "paid": cliques(range(4), range(4, 8)),
        "town": {0: "x", 1: "x", 4: "x", 20: "y", 21: "y", 22: "y"},
    }
    heavy = weights(mc.Graph.combine(signals, supporting="town", importance={"town": 1}))
    assert heavy.keys() == weights(signals["paid"]).keys()
    assert heavy[0, 1] > heavy[0, 2]


def test_a_given_importance_overrides_the_chosen_one(planted):
    table = gave(planted[0], importance={"noise": 3, "a": 0})
    assert table.loc["noise", "share"] > 0.5
    assert table.loc["a", ["role", "share"]].tolist() == ["left out", 0]


@pytest.mark.parametrize(
    "nothing", [None, "", " ", "N/A", "unknown", "-", "000-000", np.nan, pd.NA]
)
def test_a_placeholder_joins_nobody(nothing):
    phones = {"a": "555", "b": "555 ", "c": "555", "x": nothing, "y": nothing, "z": nothing}
    assert found(mc.Graph.combine({"phone": phones})) == [["a", "b", "c"]]


def test_one_signal_of_edges_is_that_graph():
    graph = mc.planted_graph(600, 12).graph
    assert found(mc.Graph.combine({"only": graph})) == found(graph)


def test_peers_name_the_signal_and_the_item():
    signals = {"paid": cliques("abc"), "investors": {"a": ["Elm", "Oak"], "b": ["Oak"], "c": []}}
    peers = mc.cluster(mc.Graph.combine(signals)).peers("a").set_index("peer")["signals"]
    assert peers.to_dict() == {"b": ("paid", "investors: Oak"), "c": ("paid",)}


_PAIRS = st.lists(st.tuples(st.integers(0, 14), st.integers(0, 14)), min_size=1, max_size=50)


@given(_PAIRS, _PAIRS, _PAIRS, st.permutations(range(15)))
def test_nothing_depends_on_order_or_names(edges, held, towns, renamed):
    def combined(name, order):
        def items(pairs):
            return pd.Series(
                [f"i{name[item]}" for _, item in pairs], [name[key] for key, _ in pairs]
            )

        signals = {
            "edges": graph_of([(name[a], name[b]) for a, b in edges[::order]]),
            "held": items(held[::order]),
            "towns": items(towns[::order]),
        }
        return weights(mc.Graph.combine(dict(list(signals.items())[::order]), supporting="towns"))

    plain = combined(range(15), 1)
    assert combined(renamed, -1) == {(renamed[a], renamed[b]): w for (a, b), w in plain.items()}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"importance": {"payd": 1}}, "no signal 'payd'. Did you mean 'paid'"),
        ({"importance": {"paid": -1}}, "number of 0 or more"),
        ({"importance": [1, 2]}, "a number by name"),
        ({"supporting": ["paid", "cards"]}, "No signal can make a tie"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.Graph.combine({"paid": cliques("abc"), "cards": {"a": 1}}, **options)


def test_signals_must_have_names_and_keys_of_one_kind():
    with pytest.raises(mc.InputError, match="Name each signal"):
        mc.Graph.combine([cliques("abc")])
    with pytest.raises(mc.InputError, match="by the same key"):
        mc.Graph.combine({"texts": cliques("123"), "numbers": cliques([1, 2, 3])})
