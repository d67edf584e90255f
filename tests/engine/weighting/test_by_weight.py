from itertools import combinations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from tests.engine import reference
from tests.engine.reference import graph_of, lumpy_edges, members


def weighted(edges, **options):
    sources, targets, weights = ([edge[at] for edge in edges] for at in range(3))
    return mc.Graph.from_edges(sources, targets, weights=weights, **options)


@st.composite
def weighted_edges(draw):
    """Heavier among the vertices of one hidden team, with many ties, parallel edges and zeros."""
    random = Random(draw(st.integers(0, 2**32)))
    return [(u, v, random.randint(0, 6) + 7 * (u // 8 == v // 8)) for u, v in draw(lumpy_edges())]


@settings(max_examples=20)
@given(weighted_edges())
def test_a_membership_has_the_number_and_the_weight_of_its_edges(edges):
    weights = reference.added_up(edges)
    for cluster in mc.cluster(weighted(edges)).clusters:
        inner = [pair for pair in combinations(cluster.members, 2) if pair in weights]
        ties = [[weights[pair] for pair in inner if member in pair] for member in cluster.members]
        assert (cluster.ties, cluster.weights) == (tuple(map(len, ties)), tuple(map(sum, ties)))


@settings(max_examples=20)
@given(weighted_edges(), st.sampled_from([0.1, 1e-7, 1 / 3, 1e12]), st.randoms())
def test_the_unit_the_names_and_the_order_change_nothing(edges, factor, random):
    names = random.sample(range(100), 100)
    other = [(names[v], names[u], weight * factor) for u, v, weight in edges]
    random.shuffle(other)
    renamed = [sorted(map(names.__getitem__, k)) for k in members(mc.cluster(weighted(edges)))]
    assert list(map(list, members(mc.cluster(weighted(other), threads=1)))) == sorted(renamed)


@settings(max_examples=20)
@given(weighted_edges())
def test_only_the_order_of_the_weights_counts(edges):
    pairs = reference.added_up(edges)
    steep = [(u, v, 2.0**weight) for (u, v), weight in pairs.items()]
    assert members(mc.cluster(weighted(steep))) == members(mc.cluster(weighted(edges)))


@given(lumpy_edges(), st.sampled_from([0, 0.3, 7]), st.sampled_from(["auto", 0.3]))
def test_equal_weights_give_the_unweighted_result(edges, weight, threshold):
    pairs = sorted({(min(edge), max(edge)) for edge in edges})
    plain = mc.cluster(graph_of(pairs), threshold=threshold)
    result = mc.cluster(weighted([(*pair, weight) for pair in pairs]), threshold=threshold)
    assert (members(result), result.polished) == (members(plain), plain.polished)


@given(weighted_edges())
def test_the_polished_graph_is_the_definitions_on_some_backbone(edges):
    result = mc.cluster(weighted(edges), threshold=0.3, consolidate=False)
    assert members(result) == reference.cliques(result.polished.edges(), 3)
    weights = reference.added_up(edges)
    if result.polished.edges_by_round[0] == len(weights):
        assert set(result.polished.edges()) == reference.polish(weights, threshold=0.3)


@pytest.mark.parametrize(("count", "size"), [(2, 4), (2, 5), (4, 6), (3, 40), (60, 5), (8, 12)])
@pytest.mark.parametrize("seed", range(3))
def test_groups_in_the_weights_alone_are_found_where_every_pair_has_an_edge(count, size, seed):
    group = np.arange(count * size) // size
    matrix = np.random.default_rng(seed).uniform(0.1, 1, (len(group),) * 2)
    matrix = matrix + matrix.T + 5 * (group[:, None] == group)
    result = mc.cluster(matrix, weight=True)
    assert members(result) == list(map(tuple, synthetic.groups_of(group)))


def test_correlations_show_their_factors():
    matrix, groups = synthetic.correlations([6, 10, 14, 20, 30, 8, 12])
    assert mc.average_f1(mc.cluster(matrix, weight=True), groups) > 0.95


@pytest.mark.parametrize("kind", list(synthetic.WEIGHINGS))
def test_telling_weights_help_and_noise_does_no_harm(kind):
    graph, groups = synthetic.groups_in_noise([10] * 100, lambda _: 0.6, 1_000, 14, seed=1)
    *ends, weights = synthetic.weighed(graph, groups, kind)
    plain, result = mc.cluster(graph), mc.cluster(mc.Graph.from_edges(*ends, weights=weights))
    if kind == "noise":
        assert members(result) == members(plain)
    else:
        assert mc.average_f1(result, groups) > mc.average_f1(plain, groups) + 0.03


def test_groups_that_only_light_edges_hold_together_come_apart():
    teams = [range(first, first + 6) for first in range(0, 120, 6)]
    edges = [
        (u, v, 9 if u // 6 == v // 6 else 1)
        for first in range(0, 120, 12)
        for u, v in combinations(range(first, first + 12), 2)
    ]
    assert members(mc.cluster(weighted(edges))) == list(map(tuple, teams))


def test_each_type_is_weighed_in_its_own_unit():
    pairs = list(combinations(range(24), 2))
    in_yen = [max(pair) < 12 for pair in pairs]
    edges = [
        (u, v, (9 if u // 6 == v // 6 else 1) * (1e6 if yen else 1))
        for (u, v), yen in zip(pairs, in_yen, strict=True)
    ]
    graph = weighted(edges, units=["yen" if yen else "share" for yen in in_yen])
    assert members(mc.cluster(graph)) == [tuple(range(at, at + 6)) for at in (0, 6, 12, 18)]


def test_the_limits_hold():
    matrix, _ = synthetic.correlations([10] * 4)
    with pytest.raises(mc.LimitError, match="max_edges"):
        mc.cluster(matrix, weight=True, threshold=0.2, max_edges=1)


@pytest.mark.usefixtures("data_dir")
@pytest.mark.parametrize("name", ["yeast-collins", "yeast-krogan-core"])
def test_published_confidences_improve_the_complexes(name):
    *ends, weights = datasets.weighted_edges(name)
    plain, result = (mc.cluster(mc.Graph.from_edges(*ends, weights=w)) for w in (None, weights))
    groups = datasets.groups(name)
    assert mc.average_f1(result, groups) > mc.average_f1(plain, groups)
