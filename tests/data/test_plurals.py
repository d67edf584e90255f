import numpy as np
import pytest

from microclust_core import Graph
from microclust_core.data.plurals import counted


@pytest.mark.parametrize(
    ("one", "several"),
    [
        ("source vertex", "source vertices"),
        ("key", "keys"),
        ("entry", "entries"),
        ("batch", "batches"),
    ],
)
def test_a_noun_agrees_with_its_number(one, several):
    said = [counted(number, one) for number in (0, np.int64(1), 1200)]
    assert said == [f"0 {several}", f"1 {one}", f"1,200 {several}"]


def test_a_graph_counts_one_in_the_singular():
    assert repr(Graph.from_edges(["a"], ["a"])) == "Graph(1 vertex, 0 edges)"
    assert repr(Graph.from_edges(["a"], ["b"])) == "Graph(2 vertices, 1 edge)"
