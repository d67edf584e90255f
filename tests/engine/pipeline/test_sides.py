from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from tests.engine import reference


def columns(edges):
    return [u for u, _ in edges], [v for _, v in edges]


def two_sided(edges, **options):
    return mc.cluster(mc.Graph.from_edges(*columns(edges), two_sided=True), **options)


def sides(result):
    return sorted((cluster.members, cluster.items) for cluster in result.clusters)


@st.composite
def blocks(draw):
    """Noisy blocks that overlap. Records and items have the same numbers."""
    random = Random(draw(st.integers(0, 2**32)))
    vertices = range(random.randint(8, 60))
    edges = [tuple(random.choices(vertices, k=2)) for _ in range(random.randint(1, 30))]
    for _ in range(random.randint(1, 6)):
        block = product(*(random.sample(vertices, random.randint(2, 8)) for _ in "ri"))
        density = random.choice([0.7, 1])
        edges += [edge for edge in block if random.random() < density]
    return edges


@pytest.mark.usefixtures("tiny_pieces")
class TestInTinyPieces:
    @given(blocks(), reference.rules("jaccard") | reference.rules("cosine"), st.integers(1, 4))
    def test_both_sides_are_polished_by_the_definition(self, edges, rule, rounds):
        result = two_sided(edges, **rule, max_rounds=rounds, consolidate=False)
        records, items = reference.polish_sides(edges, min(rounds, 3), **rule)
        frame = result.polished_edges()
        for side, pairs in (("member", records), ("item", items)):
            own = frame[frame.side == side]
            assert set(zip(own.source, own.target, strict=True)) == pairs

        def shared_by(clique):
            held = [item for record, item in set(edges) if record in clique]
            return tuple(sorted({i for i in held if held.count(i) >= max(len(clique) / 2, 2)}))

        expected = [(clique, shared_by(clique)) for clique in reference.cliques(records, 3)]
        assert sides(result) == [each for each in expected if each[1]]

    @given(blocks(), st.randoms())
    def test_names_order_and_threads_change_nothing(self, edges, random):
        names = random.sample(range(60), 60)
        other = [(names[record], 99 - names[item]) for record, item in reversed(edges)]
        expected = [
            (tuple(sorted(names[r] for r in records)), tuple(sorted(99 - names[i] for i in items)))
            for records, items in sides(two_sided(edges, threads=1))
        ]
        assert sides(two_sided(other)) == sorted(expected)


@given(blocks())
def test_ties_run_between_the_sides(edges):
    for k in two_sided(edges).clusters:
        inner = set(edges).intersection(product(k.members, k.items))
        assert k.ties == tuple(sum(r == member for r, _ in inner) for member in k.members)
        assert k.item_ties == tuple(sum(i == item for _, i in inner) for item in k.items)
        assert k.density == len(inner) / (len(k.members) * len(k.items))
        assert k.size >= 3
        assert min(len(k.items), *k.ties, *k.item_ties) >= 2


@given(blocks())
def test_a_direction_takes_the_partners_for_items(edges):
    sources, targets = columns(edges)
    outward = mc.cluster(mc.Graph.from_edges(sources, targets, direction="out"))
    inward = mc.cluster(mc.Graph.from_edges(targets, sources, direction="in"))
    expected = sides(two_sided([(u, v) for u, v in edges if u != v]))
    assert sides(outward) == sides(inward) == expected


def test_competitors_come_out_with_the_customers_that_define_them():
    edges = [*product("abc", "klmn"), *product("def", "opq"), *product("klo", "wx")]
    graph = mc.Graph.from_edges(*columns(edges), direction="out")
    result = mc.cluster(graph)
    found = {"".join(k.members): "".join(k.partners) for k in result.clusters}
    assert found == {"abc": "klmn", "def": "opq", "klo": "wx"}
    assert not result.polished_edges().observed.any()
    assert set(result.memberships().side) == {"member", "partner"}


def test_weights_tell_competitors_apart_who_all_sell_to_everyone():
    edges = list(product(range(20), range(100, 124)))
    noise = np.random.default_rng(0).random(len(edges))
    weights = noise + [5 * (u // 5 == (v - 100) // 6) for u, v in edges]
    result = mc.cluster(mc.Graph.from_edges(*columns(edges), weights=weights, direction="out"))
    assert sides(result) == [
        (tuple(range(5 * at, 5 * at + 5)), tuple(range(100 + 6 * at, 106 + 6 * at)))
        for at in range(4)
    ]
    assert all(sum(k.weights) == pytest.approx(sum(k.item_weights)) for k in result.clusters)


@pytest.mark.parametrize("noise", [0.3, 0.7])
def test_overlapping_bicliques_are_found_through_gaps_and_noise(noise):
    edges, groups = synthetic.bicliques(900, 600, 60, (16, 10), noise=noise, seed=3)
    result = mc.cluster(mc.Graph.from_edges(*edges, two_sided=True))
    assert mc.average_f1([k.members + k.items for k in result.clusters], groups) > 0.97


def test_a_random_graph_has_no_cluster():
    edges = np.random.default_rng(0).integers(500, size=(4_000, 2)).tolist()
    assert sides(two_sided(edges)) == []


def test_an_item_that_everyone_has_is_left_out_unless_max_degree_lets_it_in():
    records = {at: ["bag", f"{at // 5}a", f"{at // 5}b", f"{at // 5}c"] for at in range(1_500)}
    graph = mc.Graph.from_records(records, two_sided=True)
    result = mc.cluster(graph)
    assert {(k.size, len(k.items)) for k in result.clusters} == {(5, 3)}
    assert len(result.clusters) == 300
    with pytest.raises(mc.LimitError, match=r"max_steps.*'bag'"):
        mc.cluster(graph, max_degree=1_500, min_common=1, threshold=0.1, max_steps=100_000)


def test_frequencies_leave_items_out_and_the_records_own_similarity_is_refused():
    records = {"a": "xyz", "b": "xy", "c": "x"}
    graph = mc.Graph.from_records(
        {k: list(v) for k, v in records.items()}, two_sided=True, min_frequency=2, max_frequency=2
    )
    assert list(graph.edges()) == [("a", "y"), ("b", "y")]
    with pytest.raises(mc.InputError, match="to the clustering instead"):
        mc.Graph.from_records([["x"]], two_sided=True, threshold=0.5)


@pytest.mark.usefixtures("data_dir")
@pytest.mark.long
def test_real_baskets_stay_within_the_limits():
    result = mc.cluster(mc.Graph.from_records(datasets.retail(), two_sided=True))
    assert len(result.clusters) > 500
    assert result.polished.edge_count < result.source.edge_count
