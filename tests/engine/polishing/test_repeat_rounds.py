import logging
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from microclust_core.data.settings import MEASURES
from microclust_core.engine.polishing import between_rounds
from microclust_core.engine.polishing.between_rounds import Summary
from tests.engine import reference
from tests.engine.reference import edges_within, graph_of, lumpy_edges, members, rules
from tests.engine.similarity.ways import WAYS, searching_by


def assert_exact(edges, rule, **options):
    expected = reference.polish(edges, **rule, max_rounds=options["max_rounds"])
    cliques = reference.cliques(expected, 3)
    for way in (*WAYS, "cost"):
        with searching_by(way):
            result = mc.cluster(graph_of(edges), **rule, consolidate=False, **options)
        assert set(result.polished.edges()) == expected
        assert members(result) == cliques


@pytest.mark.parametrize("measure", MEASURES)
@given(edges=lumpy_edges(), rounds=st.sampled_from([0, 1, 2, 3, 5, 8]), data=st.data())
def test_the_engine_agrees_with_the_definition(measure, edges, rounds, data):
    assert_exact(edges, data.draw(rules(measure)), max_rounds=rounds)


@given(parts=st.lists(lumpy_edges(14), min_size=3, max_size=5), rule=rules())
def test_components_that_finish_at_different_rounds_stay_exact(parts, rule):
    edges = [(u + 100 * at, v + 100 * at) for at, part in enumerate(parts) for u, v in part]
    assert_exact(edges, rule, max_rounds=7)


@pytest.mark.parametrize("seed", range(6))
def test_a_change_that_creeps_along_a_chain_of_groups_stays_exact(seed):
    random = Random(seed)
    groups = [range(start, start + random.randint(4, 8)) for start in range(0, 120, 4)]
    edges = [pair for pair in edges_within(*groups) if random.random() < 0.85]
    assert_exact(edges, {"threshold": 0.3, "min_common": 1 + seed % 3}, max_rounds=12)


@pytest.mark.parametrize("measure", MEASURES)
def test_hubs_that_the_prefix_filter_passes_over_are_still_counted(measure):
    random = Random(measure)
    edges = [(hub, leaf) for hub in range(4) for leaf in range(250) if random.random() < 0.9]
    edges += [(random.randrange(250), random.randrange(250)) for _ in range(200)]
    threshold = reference.THRESHOLDS[measure][-3]
    rule = {"measure": measure, "threshold": threshold, "min_common": 4}
    with searching_by("lists"):
        polished = mc.polish(graph_of(edges), **rule, max_rounds=1)
    assert set(polished.edges()) == reference.polish(edges, **rule, max_rounds=1)


@pytest.mark.usefixtures("tiny_pieces")
class TestInTinyPieces:
    @given(edges=lumpy_edges(), rule=rules(), threads=st.sampled_from([1, 2, 5]))
    def test_any_number_of_threads_gives_the_exact_result(self, edges, rule, threads):
        assert_exact(edges, rule, max_rounds=4, threads=threads)


@given(edges=lumpy_edges(), rule=rules())
def test_colliding_hashes_merge_no_false_twins_and_show_no_false_cycle(edges, rule):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(between_rounds, "vertex_codes", lambda count: np.ones(count, np.uint64))
        patch.setattr(Summary, "plus", lambda one, other: Summary(one.edges + other.edges, 0))
        assert_exact(edges, rule, max_rounds=6)


def test_twins_too_few_for_min_common_fall_apart():
    graph = graph_of(edges_within(range(4), range(10, 15)))
    result = mc.cluster(graph, threshold=0.2, min_common=5, consolidate=False)
    assert members(result) == [(10, 11, 12, 13, 14)]


def test_a_tie_with_the_typed_decimal_passes():
    # The two ends share 3 of 15.
    edges = [(0, 1), (0, 2), (1, 2), *((end % 2, end) for end in range(3, 15))]
    polished = [mc.polish(graph_of(edges), threshold=t, max_rounds=1) for t in (0.2, 0.2000001)]
    assert [(0, 1) in set(graph.edges()) for graph in polished] == [True, False]


def test_the_status_tells_a_fixed_point_from_the_round_limit():
    path = graph_of((v, v + 1) for v in range(12))
    settled, cut_short = (mc.polish(path, threshold=0.1, max_rounds=most) for most in (30, 2))
    assert (settled.status, settled.edges_by_round[0], settled.edge_count) == ("converged", 12, 78)
    assert (cut_short.status, cut_short.rounds) == ("round_limit", 2)


def test_max_degree_gives_the_result_of_the_graph_without_its_hubs():
    edges = edges_within(range(5), range(4, 9)) + [("hub", v) for v in range(30)]
    edges = [(str(u), str(v)) for u, v in edges]
    rule = {"measure": "npmi", "threshold": 0.3}
    polished = mc.polish(graph_of(edges), **rule, max_degree=9)
    assert set(polished.edges()) == reference.polish([e for e in edges if "hub" not in e], **rule)
    assert polished != mc.polish(graph_of(edges), **rule)


def test_each_round_is_logged(caplog):
    with caplog.at_level(logging.INFO, "microclust_core"):
        mc.polish(graph_of([(1, 2), (2, 3)]), threshold=0.3)
    assert caplog.messages == ["Round 1: 3 edges", "Round 2: 3 edges"]


@pytest.mark.parametrize("edges", [[], [(1, 1)]])
@pytest.mark.parametrize("threshold", ["auto", 0.2])
def test_a_graph_without_edges_has_no_clusters_and_says_so(edges, threshold, caplog):
    result = mc.cluster(graph_of(edges), threshold=threshold)
    assert (len(result.clusters), result.polished.edge_count) == (0, 0)
    assert "no edges" in caplog.text
