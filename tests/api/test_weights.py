import pickle
from decimal import Decimal

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

import microclust_core as mc

ROWS = [(0, 1, 2.0), (1, 2, 0.5), (2, 0, 7.0), (2, 3, 1.0)]
FRAME = pd.DataFrame(ROWS, columns=["buyer", "seller", "amount"])
MATRIX = sparse.coo_array((FRAME.amount, (FRAME.buyer, FRAME.seller)), (4, 4))


def networkx(kind):
    graph = kind()
    graph.add_weighted_edges_from(ROWS, "amount")
    return graph


def weights_of(graph):
    rows, weights = graph._data.links
    return dict(
        zip(zip(rows.owners().tolist(), rows.items.tolist(), strict=True), weights, strict=True)
    )


@pytest.mark.parametrize("direction", ["both", "out", "in"])
@pytest.mark.parametrize(
    "given",
    [
        FRAME,
        FRAME[["amount", "buyer", "seller"]],
        pa.Table.from_pandas(FRAME),
        MATRIX,
        MATRIX.toarray(),
        pd.DataFrame(MATRIX.toarray()),
        networkx(nx.DiGraph),
        networkx(nx.MultiDiGraph),
        igraph.Graph([row[:2] for row in ROWS], directed=True, edge_attrs={"amount": FRAME.amount}),
    ],
)
def test_every_kind_of_graph_gives_its_weights_and_direction(given, direction):
    outward = {(u, v): weight for u, v, weight in ROWS}
    inward = {(v, u): weight for u, v, weight in ROWS}
    expected = {"out": outward, "in": inward, "both": outward | inward}[direction]
    assert weights_of(mc.cluster(given, weight="amount", direction=direction).source) == expected


@pytest.mark.parametrize("form", [lambda each: each, lambda each: each.toarray()])
def test_a_symmetric_matrix_has_each_weight_once(form):
    assert weights_of(mc.cluster(form(MATRIX + MATRIX.T), weight=True).source)[0, 2] == 7


def test_parallel_edges_add_up_and_a_zero_is_an_edge():
    graph = mc.Graph.from_edges([0, 1, 0, 1, 2], [1, 0, 1, 2, 2], weights=[1, 2, Decimal(4), 0, 9])
    assert weights_of(graph) == {(0, 1): 7, (1, 0): 7, (1, 2): 0, (2, 1): 0}


def test_of_several_units_a_pair_has_its_highest_rank():
    graph = mc.Graph.from_edges([0, 1, 1], [1, 2, 2], weights=[9e9, 1e9, 1], units=["€", "€", "n"])
    assert (weights_of(graph)[0, 1], weights_of(graph)[1, 2]) == (0.75, 0.5)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -2], "from 'b' to 'c' is -2, which is negative.*absolute"),
        ([1, None], "from 'b' to 'c' is missing.*leave out"),
        (np.array([np.nan, 1]), "from 'a' to 'b' is missing"),
        (pd.Series([1, None], dtype="Int64"), "from 'b' to 'c' is missing"),
        (pa.array([1, None]), "from 'b' to 'c' is missing"),
        ([1, "2"], "from 'b' to 'c' is '2', which is not a number.*Convert"),
        (pd.Series(["1", "2"]), "from 'a' to 'b' is '1', which is not a number"),
        ([np.inf, 1], "from 'a' to 'b' is infinite"),
        ([1], "2 edges but 1 weight[.]"),
        ("amount", "a number for each edge"),
    ],
)
def test_a_bad_weight_is_named_by_its_edge(weights, message):
    with pytest.raises(mc.InputError, match=message):
        mc.Graph.from_edges(["a", "b"], ["b", "c"], weights=weights)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (FRAME, {"weight": "amont"}, "no column 'amont'.*'amount'"),
        (FRAME, {"weight": FRAME.amount}, "name of a column"),
        (FRAME, {"direction": "up"}, "out, in or both"),
        (networkx(nx.Graph), {"weight": True}, "from 0 to 1 is missing"),
        (networkx(nx.Graph), {"direction": "out"}, "undirected"),
        (mc.Graph.from_edges([1], [2]), {"weight": True}, "when it is built"),
        (mc.Graph.from_edges([1], [2]), {"direction": "in"}, "when it is built"),
        (np.ones((3, 2)), {"weight": True}, "from_vectors"),
    ],
)
def test_what_cannot_count_is_not_ignored(given, options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.cluster(given, **options)


def test_an_unused_column_gets_a_hint_unless_it_is_declined(caplog):
    frame = FRAME.rename(columns={"buyer": "source", "seller": "target"})
    assert mc.polish(frame, weight=False) == mc.polish(frame[["source", "target"]])
    assert caplog.messages == []
    mc.polish(frame)
    assert caplog.messages == ["The column 'amount' counts only with weight='amount'."]


def test_a_result_with_weights_can_be_pickled():
    result = mc.cluster(FRAME, weight=True)
    assert pickle.loads(pickle.dumps(result)) == result
    assert result.memberships().weight.tolist() == [9, 2.5, 7.5]
