"""The statements of Uno et al., section 3."""

from itertools import combinations, count, product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from tests.engine.reference import edges_within, graph_of, lumpy_edges


def jaccard_seesaw(m1, m2, n):
    """Everything but the edges of the vertex "a", and the two sides that it swings between."""
    left, right = [f"b{i}" for i in range(n)], [f"c{j}" for j in range(n)]
    groups = (
        [left[i], right[j], *(f"d{i}.{j}.{k}" for k in range(m1 if i == j else m2))]
        for i, j in product(range(n), repeat=2)
    )
    return edges_within(*groups), left, right


def intersection_seesaw(k):
    left, right = ([f"{side}{i}" for i in range(k - 2)] for side in "bc")
    firm = list(product(left, right))
    for vertex, copy in product(left + right, "12"):
        firm += [("a", f"w{copy}{vertex}"), (f"w{copy}{vertex}", vertex)]
    groups = ([u, v, *(f"{u}-{v}-{i}" for i in range(k))] for u, v in firm)
    return edges_within(*groups), left, right


@pytest.mark.parametrize("max_rounds", [2, 3, 30, 31, 10**9 + 1])
@pytest.mark.parametrize(
    ("seesaw", "measure", "threshold"),
    [
        (jaccard_seesaw(1, 2, 2), "jaccard", 0.28),
        (jaccard_seesaw(2, 2, 2), "jaccard", 0.25),
        (jaccard_seesaw(2, 2, 3), "jaccard", 0.23),
        (jaccard_seesaw(2, 3, 2), "jaccard", 0.22),
        (jaccard_seesaw(3, 3, 3), "jaccard", 0.2),
        (jaccard_seesaw(9, 9, 3), "jaccard", 0.09),
        (intersection_seesaw(5), "intersection", 5),
        (intersection_seesaw(7), "intersection", 7),
    ],
)
def test_an_oscillating_graph_ends_on_the_side_that_max_rounds_implies(
    seesaw, measure, threshold, max_rounds
):
    fixed, left, right = seesaw
    even, odd = (graph_of(fixed + [("a", v) for v in side]) for side in (left, right))
    polished = mc.polish(even, measure=measure, threshold=threshold, max_rounds=max_rounds)
    assert (polished.status, polished.rounds) == ("cycle", 2)
    assert polished == (odd if max_rounds % 2 else even)


@given(k=st.integers(2, 6), gamma=st.integers(2, 5), seed=st.integers(0, 1000))
def test_a_subgraph_of_high_minimum_degree_becomes_a_clique_in_one_round(k, gamma, seed):
    size, random = gamma * k, Random(seed)
    pairs = edges_within(range(size))
    degree, edges = [size - 1] * size, []
    for u, v in random.sample(pairs, len(pairs)):
        if min(degree[u], degree[v]) - 1 >= (gamma + 1) * k / 2:
            degree[u] -= 1
            degree[v] -= 1
        else:
            edges.append((u, v))
    edges += [(random.randrange(size), size + random.randrange(20)) for _ in range(30)]
    polished = mc.polish(graph_of(edges), measure="intersection", threshold=k, max_rounds=1)
    assert set(pairs) <= set(polished.edges())


@given(k=st.integers(3, 8), seed=st.integers(0, 1000))
def test_a_pseudo_clique_of_density_eight_ninths_grows_denser(k, seed):
    gamma, random = 4, Random(seed)
    pairs = edges_within(range(gamma * k))
    edges = random.sample(pairs, len(pairs) - len(pairs) // 9)
    degrees = [sum(v in edge for edge in edges) for v in range(gamma * k)]
    assert min(degrees) >= (gamma + 1) * k / 3
    polished = mc.polish(graph_of(edges), measure="intersection", threshold=k, max_rounds=1)
    assert polished.edge_count > len(edges)


@given(edges=lumpy_edges(), k=st.integers(3, 6))
def test_no_k_vertices_lie_in_two_cliques_of_a_polished_graph(edges, k):
    polished = mc.polish(graph_of(edges), measure="intersection", threshold=k)
    cliques = mc.maximal_cliques(polished) if polished.status == "converged" else []
    assert all(len(set(one) & set(other)) < k for one, other in combinations(cliques, 2))


def exponential_graph(n):
    """A complete graph less a perfect matching, with a clique of new vertices on every edge.

    The paper's own cliques miss no edge either, but they overlap so much that polishing joins them.
    """
    fresh = count(n)
    core = [(u, v) for u, v in combinations(range(n), 2) if u // 2 != v // 2]
    return graph_of(edges_within(*([u, v, *(next(fresh) for _ in range(n))] for u, v in core)))


def test_a_polished_graph_can_have_exponentially_many_cliques():
    graph = exponential_graph(16)
    result = mc.cluster(graph, measure="intersection", threshold=16, consolidate=False)
    assert result.polished == graph
    assert sum(cluster.size == 8 for cluster in result.clusters) == 2**8


def test_exponentially_many_cliques_meet_the_default_limit():
    with pytest.raises(mc.LimitError, match="max_cliques"):
        mc.cluster(exponential_graph(60), measure="intersection", threshold=60, consolidate=False)
