"""Places, levels and titles in shards, against one process."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import microclust_core as mc
from microclust_core.api.clustering import Clustering
from microclust_core.api.interop import parts_of_graph
from microclust_core.engine import front
from microclust_core.engine.communities import closure
from tests.engine.sharding.graphs import assert_same_places, awkward_edges
from tests.engine.sharding.inline import ADDRESS
from tests.integration.support.places import departments

QUICK = {"levels": "auto", "threshold": 0.3, "max_rounds": 2}


def few_triangles(seed=0):
    """Sparse groups of 20, in fours that have more ties to each other than to the rest."""
    random, own = np.random.default_rng(seed), np.arange(960)
    far = [own // size * size + random.integers(size, size=len(own)) for size in (20, 20, 80)]
    return mc.Graph.from_edges(np.tile(own, 3), np.concatenate(far))


def with_products():
    """Nearly two-sided: each product is of two companies of one sector."""
    random, products = np.random.default_rng(0), np.arange(600).repeat(2)
    return mc.Graph.from_edges(
        products, 1_000 + products // 60 * 6 + random.integers(6, size=1_200)
    )


GRAPHS = {
    "few triangles": few_triangles,
    "products": with_products,
    "chain": lambda: mc.Graph.from_edges(range(200), range(1, 201)),
    "departments": lambda: mc.Graph.from_edges(*zip(*departments(8), strict=True)),
}


def in_shards(result, shards):
    """The same clusters, of a graph whose edges are in shards."""
    settings = mc.Settings(scheduler=ADDRESS, shards=shards)
    return replace(result, graph=front.in_shards(parts_of_graph(result.graph), settings))


@pytest.mark.parametrize("shards", [1, 3, pytest.param(8, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", GRAPHS)
def test_places_and_levels_are_those_of_one_process(inline, name, shards):
    expected = mc.cluster(GRAPHS[name](), **QUICK)
    assert len(expected.levels) > 1 or name == "chain"
    assert_same_places(Clustering(in_shards(expected._result, shards)), expected)


def test_earlier_levels_are_followed_as_in_one_process(inline):
    result = mc.cluster(few_triangles(), **QUICK)._result
    earlier = [np.arange(960) // size for size in (20, 80)]
    fresh = front.with_places(result)
    found, expected = (front.with_places(e, earlier) for e in (in_shards(result, 3), result))
    assert found.ids.tolist() == expected.ids.tolist() != fresh.ids.tolist()


def test_decisions_and_titles_are_those_of_one_process(inline):
    edges = pd.DataFrame(departments(), columns=["source", "target"])
    options = QUICK | {"apart": [["0z", "0a0"], ["p", "q"]], "exclude": ["1a1"]}
    sectors = pd.Series({key: f"sector {key[0]}" for key in edges.source}, name="sector")
    found, expected = (
        mc.cluster(edges, **options, **where).describe(sectors)
        for where in ({"scheduler": ADDRESS, "shards": 3}, {})
    )
    assert_same_places(found, expected)
    pd.testing.assert_frame_equal(found.profiles(), expected.profiles())
    assert [each.title for each in found.levels[1]] == [e.title for e in expected.levels[1]]
    assert any("sector" in each.title for each in found.levels[1])


@pytest.mark.parametrize("graph", [few_triangles, lambda: awkward_edges(3, 80)])
def test_neither_a_task_nor_the_client_takes_more_than_a_few_shards(inline, monkeypatch, graph):
    # The edges around a sample of the vertices are few in a large graph, but all in this one.
    monkeypatch.setattr(closure, "_SAMPLE", 40)
    result = in_shards(mc.cluster(graph(), **QUICK)._result, 8)
    inline.most_items = inline.most_fetched = 0
    front.with_places(result)
    shard = 2 * result.graph.edge_count / 8
    assert 0 < inline.most_fetched < shard
    assert inline.most_items < 3.5 * shard
