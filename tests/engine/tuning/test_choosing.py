import gzip
from dataclasses import asdict
from random import Random

import networkx as nx
import pytest
from hypothesis import given

import microclust_core as mc
from benchmarks.support import synthetic
from microclust_core.data.settings import MEASURES
from microclust_core.engine import front
from microclust_core.engine.polishing import one_round
from microclust_core.engine.similarity import all_pairs
from tests.engine.reference import edges_within, graph_of, lumpy_edges


@pytest.mark.parametrize("keep", [0.3, 0.5, 0.9, 1.0])
@pytest.mark.parametrize("multiplicity", [1, 2, 4])
def test_planted_groups_are_found_untuned(multiplicity, keep):
    graph, groups = mc.planted_graph(5_000, 100, multiplicity=multiplicity, keep=keep, seed=7)
    result = mc.cluster(graph)
    assert mc.average_f1(result, groups) >= 0.97
    assert 90 <= len(result.clusters) <= 110


@pytest.mark.parametrize(
    ("name", "least"),
    [("football", 0.91), ("amazon", 0.87), ("yeast-collins", 0.66), ("yeast-krogan-core", 0.54)],
)
def test_known_groups_are_found_untuned(data_dir, real_graph, name, least):
    with gzip.open(data_dir / "graphs" / f"{name}.groups.txt.gz", "rt") as file:
        groups = [line.split() for line in file]
    assert mc.average_f1(mc.cluster(real_graph(name)), groups) >= least


@pytest.mark.parametrize(
    "make",
    [
        lambda: synthetic.groups_in_noise([200] * 3, lambda _: 0.2, 600, 4),
        lambda: synthetic.mixed_sizes(40),
        synthetic.buyers_and_sellers,
    ],
    ids=["a few large groups", "sizes from 4 to 200", "bipartite"],
)
def test_other_shapes_of_group_are_found_untuned(make):
    graph, groups = make()
    assert mc.average_f1(mc.cluster(graph), groups) >= 0.97


@pytest.mark.parametrize("name", ["companies", "relato", "enron"])
def test_clusters_survive_the_loss_of_one_edge_in_a_hundred(real_graph, name):
    graph, random = real_graph(name), Random(0)
    thinned = graph_of(edge for edge in graph.edges() if random.random() >= 0.01)
    assert mc.average_f1(mc.cluster(graph), mc.cluster(thinned)) >= 0.95


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(2_000, 10_000, seed=1),
        nx.gnp_random_graph(200, 0.3, seed=1),
        nx.barabasi_albert_graph(3_000, 5, seed=1),
        nx.balanced_tree(4, 5),
        nx.star_graph(500),
    ],
    ids=["sparse random", "dense random", "hubs", "tree", "star"],
)
def test_a_graph_without_groups_has_no_clusters_and_says_so(graph, caplog):
    assert not mc.cluster(graph_of(graph.edges)).clusters
    assert "tighter than chance" in caplog.text


@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_can_choose_its_threshold(measure):
    graph, groups = mc.planted_graph(2_000, 40, multiplicity=2)
    assert mc.average_f1(mc.cluster(graph, measure=measure), groups) >= 0.97


@given(edges=lumpy_edges(60))
def test_each_candidate_is_what_its_settings_give_alone(edges):
    graph = graph_of(edges)
    result = mc.cluster(graph)
    again = mc.cluster(graph, **asdict(result.settings))
    assert (again.clusters, again.polished) == (result.clusters, result.polished)
    assert not again.candidates
    for tried in result.candidates:
        alone = mc.cluster(graph, threshold=tried.threshold, min_common=tried.min_common)
        assert len(alone.clusters) == tried.clusters


def test_the_choice_also_serves_polishing_and_the_papers_cliques():
    graph = mc.planted_graph(2_000, 40, multiplicity=4, keep=0.3).graph
    result, raw = mc.cluster(graph), mc.cluster(graph, consolidate=False)
    assert result.settings.threshold == raw.settings.threshold < 0.2
    assert mc.polish(graph) == raw.polished == result.polished
    assert {c.members for c in raw.clusters} == set(mc.maximal_cliques(raw.polished, 3))


def test_a_given_min_common_is_kept():
    result = mc.cluster(mc.planted_graph(2_000, 40).graph, min_common=4)
    assert {tried.min_common for tried in result.candidates} == {result.settings.min_common} == {4}


def test_candidates_share_one_search_of_the_source(monkeypatch):
    searches = []

    def recording(sets, rule, limits, workers, name, **options):
        searches.append(name)
        return all_pairs.similar_pairs(sets, rule, limits, workers, name, **options)

    monkeypatch.setattr(one_round, "similar_pairs", recording)
    result = mc.cluster(mc.planted_graph(2_000, 40, keep=0.9).graph)
    assert len(result.candidates) == 3
    assert sum(name.split()[1] == "1" for name in searches) == 1


def test_customers_of_three_hubs_blow_up_at_min_common_3_so_5_is_chosen():
    groups = [tuple(range(start, start + 8)) for start in range(0, 80, 8)]
    hubs = [(hub, leaf) for hub in (100, 101, 102) for leaf in range(200, 3_200)]
    result = mc.cluster(graph_of(edges_within(*groups) + hubs))
    assert mc.Candidate(0.2, 3, score=None) in result.candidates
    assert result.settings.min_common == 5
    assert mc.average_f1(result, groups) == 1


def test_if_every_candidate_blows_up_the_users_limits_decide():
    graph = graph_of((hub, leaf) for hub in range(10) for leaf in range(10, 1_010))
    assert mc.cluster(graph).clusters[0].size == 1_000
    with pytest.raises(mc.LimitError, match="400,000 edges"):
        mc.cluster(graph, max_edges=400_000)


def test_an_earlier_choice_stays_unless_another_is_clearly_better():
    graph = mc.planted_graph(2_000, 40).graph
    usual = mc.cluster(graph).settings
    fair, poor = (mc.Settings(threshold=threshold, min_common=4) for threshold in (0.17, 0.5))
    assert mc.cluster(graph, prefer=fair).settings == fair != usual
    assert mc.cluster(graph, prefer=poor).settings.threshold < 0.4
    assert mc.cluster(graph, prefer=mc.Settings(measure="cosine", threshold=0.17)).settings == usual
    assert mc.cluster(graph, threshold=0.25, prefer=fair).settings.threshold == 0.25


def test_tune_shows_the_whole_ladder_and_makes_the_same_choice():
    graph = mc.planted_graph(2_000, 40).graph
    result, tuned = (
        mc.cluster(graph),
        mc.Clustering(front.cluster(graph._data, mc.Settings(), try_everything=True)),
    )
    assert set(result.candidates) < set(tuned.candidates)
    assert (tuned.settings, tuned.clusters) == (result.settings, result.clusters)
