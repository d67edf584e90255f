import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import microclust_core as mc


def test_repeated_reversed_and_self_edges_are_harmless():
    messy = mc.Graph.from_edges(["b", "a", "c", "b", "c"], ["a", "b", "c", "c", "b"])
    assert messy == mc.Graph.from_edges(["a", "b"], ["b", "c"])
    assert list(messy.edges()) == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, pd.Series, pa.array])
@pytest.mark.parametrize("keys", [["007", "7", "NAN"], [-5, 7, 2**62]])
def test_any_sequence_of_keys_will_do_and_keys_come_back_as_given(kind, keys):
    edges = list(mc.Graph.from_edges(kind(keys[:2]), kind(keys[1:])).edges())
    assert edges == [(keys[0], keys[1]), (keys[1], keys[2])]
    assert type(edges[0][0]) is type(keys[0])


def test_integers_beyond_64_bits_keep_every_digit():
    assert list(mc.Graph.from_edges([10**30], [10**30 + 1]).edges()) == [(10**30, 10**30 + 1)]


def test_inputs_are_not_changed():
    sources, targets = np.array([3, 1, 2, 2]), np.array([1, 2, 3, 2])
    graph = mc.Graph.from_edges(sources, targets)
    mc.cluster(graph)
    assert (sources.tolist(), targets.tolist()) == ([3, 1, 2, 2], [1, 2, 3, 2])
    assert graph == mc.Graph.from_edges(sources, targets)


@pytest.mark.parametrize(
    ("sources", "targets", "message"),
    [
        ([1, 2], [3], "2 sources but 1 target[.]"),
        ([1, "a"], [2, 3], "mix text"),
        (["a", None], ["b", "c"], r"None \(position 1\)"),
        ([1.5], [2.5], "str or an int"),
        ("ab", "cd", "sequence of keys"),
    ],
)
def test_bad_keys_are_named(sources, targets, message):
    with pytest.raises(mc.InputError, match=message):
        mc.Graph.from_edges(sources, targets)
