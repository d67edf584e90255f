"""The algorithms in shards, against one process. test_on_dask.py has the real cluster."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks.support import synthetic
from microclust_core.api import interop
from microclust_core.data.settings import MEASURES
from microclust_core.engine.sharding import networks, sharded_run, stages
from tests.engine.polishing.test_theorems import jaccard_seesaw
from tests.engine.sharding.graphs import assert_same, assert_same_places, awkward_edges
from tests.engine.sharding.inline import ADDRESS, InlineTasks

OPTIONS = [
    {"levels": "auto"},
    {"threshold": 0.3, "consolidate": False},
    {"threshold": 0.2},
    {"max_size": 6, "min_size": 2, "max_degree": 60, "levels": "auto"},
    {"measure": "cosine", "method": 1, "levels": "auto"},
    {"measure": "npmi", "threshold": 0.5, "min_common": 2, "consolidate": False, "max_rounds": 3},
]


def same_in_shards(edges, shards, **options):
    expected = mc.cluster(edges, **options)
    found = mc.cluster(edges, **options, scheduler=ADDRESS, shards=shards)
    assert_same(found, expected)
    assert_same_places(found, expected)
    return expected


@pytest.mark.parametrize("seed", range(len(OPTIONS)))
def test_the_result_is_that_of_one_process(inline, seed):
    edges = awkward_edges(seed, text=seed % 2)
    assert len(same_in_shards(edges, (7, 2, 5, 3, 4, 1)[seed], **OPTIONS[seed]).clusters) > 30


@pytest.mark.long
@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("seed", range(10, 30))
def test_the_result_is_that_of_one_process_on_many_graphs(inline, seed, options):
    same_in_shards(awkward_edges(seed, 20 + 4 * seed, text=seed % 3 == 0), seed % 13 + 1, **options)


@pytest.mark.long
@pytest.mark.parametrize("name", ["companies", "enron", "relato", "epinions", "hepph", "dblp"])
def test_real_graphs_give_the_same_with_the_defaults(inline, real_graph, name):
    same_in_shards(real_graph(name), 6, levels="auto")


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=45),
    st.sampled_from(MEASURES),
    st.sampled_from([0.0, 0.25, 0.4, 0.5, 0.7, 1.0]),
    st.integers(1, 4),
    st.integers(1, 5),
    st.booleans(),
)
def test_tiny_graphs_give_the_same(edges, measure, threshold, min_common, shards, consolidate):
    graph = mc.Graph.from_edges(*np.array(edges, np.int64).reshape(-1, 2).T)
    options = {"measure": measure, "threshold": threshold, "min_common": min_common}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sharded_run, "Tasks", InlineTasks)
        patch.setattr(networks, "_FEW_ITEMS", 1)
        same_in_shards(graph, shards, **options, min_size=2, consolidate=consolidate, levels="auto")


def test_no_task_takes_more_than_a_few_shards(inline, monkeypatch):
    monkeypatch.setattr(interop, "_EDGES_A_PART", 1_000)
    result = mc.cluster(awkward_edges(3, 80), scheduler=ADDRESS, shards=12)
    assert 0 < inline.most_items < 3.5 * 2 * result.source.edge_count / 12


def test_twins_that_only_a_hash_suggests_are_not_merged(inline, monkeypatch):
    first_alike = stages._first_alike
    monkeypatch.setattr(stages, "_first_alike", lambda hashes, size: first_alike(0 * hashes, size))
    same_in_shards(awkward_edges(1), 3, threshold=0.3, consolidate=False)


@pytest.mark.parametrize("rounds", [4, 5])
def test_a_cycle_is_seen_and_gives_the_last_round(inline, rounds):
    fixed, left, _ = jaccard_seesaw(3, 3, 3)
    edges = pd.DataFrame(fixed + [("a", vertex) for vertex in left])
    options = {"threshold": 0.2, "consolidate": False}
    assert same_in_shards(edges, 3, **options, max_rounds=rounds).status == "cycle"


@pytest.mark.long
@pytest.mark.parametrize("cliques", [0, 150])
def test_a_sparse_part_gets_its_communities(inline, cliques):
    """Beside enough cliques, the sparse part is not the whole graph."""
    edges = synthetic.lfr(1_000, 0.6, 10, 50)[0].to_frame().to_numpy().tolist()
    for at, members in enumerate(np.arange(2_000, 2_000 + 10 * cliques).reshape(-1, 10).tolist()):
        edges += [(at, members[0]), *combinations(members, 2)]
    graph = mc.Graph.from_edges(*zip(*edges, strict=True))
    assert same_in_shards(graph, 4, levels="auto").clusters != mc.cluster(graph, method=1).clusters


def test_a_round_that_blows_up_is_refused_before_any_task_keeps_its_pairs(inline):
    star = pd.DataFrame({"source": 0, "target": range(1, 2_000)})
    paper = {"threshold": 0.3, "consolidate": False, "max_rounds": 1}
    with pytest.raises(mc.LimitError, match="limit of 1,500,000 edges"):
        mc.cluster(star, **paper, max_edges=1_500_000, scheduler=ADDRESS, shards=4)
    assert inline.most_items < 10_000
    assert same_in_shards(star[:300], 4, **paper).polished.edge_count == 300 * 299 // 2


@pytest.mark.long
def test_an_earlier_choice_is_preferred_as_in_one_process(inline):
    same_in_shards(awkward_edges(2), 3, prefer=mc.Settings(threshold=0.14, min_common=5))


def test_polishing_alone_takes_shards(inline):
    edges = awkward_edges(4)
    found = mc.polish(edges, threshold=0.3, scheduler=ADDRESS, shards=3)
    assert list(found.edges()) == list(mc.polish(edges, threshold=0.3).edges())


def test_a_notebook_shows_a_result_without_its_edges(inline):
    result = mc.cluster(awkward_edges(0, 10), threshold=0.3, scheduler=ADDRESS, shards=1)
    assert result.clusters[0].id in result._repr_html_()
    assert result.clusters[0]._repr_html_() is None


@pytest.mark.parametrize("limit", ["max_edges", "max_cliques", "max_steps"])
def test_a_limit_holds_for_all_shards_together(inline, limit):
    cliques = [pair for at in range(0, 4000, 10) for pair in combinations(range(at, at + 10), 2)]
    edges = pd.DataFrame(cliques).sample(frac=0.8, random_state=0)
    most = {"max_edges": 15_000, "max_cliques": 300, "max_steps": 50_000}[limit]
    with pytest.raises(mc.LimitError, match=f"{limit}.*largest hubs"):
        mc.cluster(edges, threshold=0.3, scheduler=ADDRESS, shards=4, **{limit: most})


@pytest.mark.parametrize(
    "ask",
    [
        lambda result: result.peers(result.clusters[0].members[0]),
        lambda result: result.describe(),
        lambda result: result.confidence(),
        lambda result: pickle.loads(pickle.dumps(result)).labels(),
        lambda result: result.source.to_frame(),
        lambda result: result.source == result.source,
        lambda result: pickle.loads(pickle.dumps(result)).polished_edges(),
    ],
)
def test_what_needs_all_edges_is_refused(inline, ask):
    result = mc.cluster(awkward_edges(0, 10), threshold=0.3, scheduler=ADDRESS, shards=1)
    with pytest.raises(mc.InputError, match="without shards"):
        ask(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "amount"}, "Only a plain graph"),
        ({"direction": "out"}, "Only a plain graph"),
        ({"scheduler": None}, "Give its scheduler"),
        ({"shards": 0}, "whole number"),
        ({"shards": "many"}, "unless auto"),
    ],
)
def test_what_cannot_run_in_shards_is_refused(inline, options, message):
    edges = pd.DataFrame({"source": [1, 2], "target": [2, 3], "amount": [1, 2]})
    with pytest.raises(mc.InputError, match=message):
        mc.cluster(edges, **{"scheduler": ADDRESS, "shards": 2} | options)


@pytest.mark.long
def test_dense_noise_is_given_up_on_as_in_one_process(inline):
    ends = np.random.default_rng(0).integers(1_500, size=(2, 25_000))
    result = same_in_shards(mc.Graph.from_edges(*ends), 3)
    assert any(candidate.score is None for candidate in result.candidates)
