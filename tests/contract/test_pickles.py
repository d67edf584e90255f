"""What a release pickled opens, and gives the answers of one that is made today."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import microclust_core as mc
from tests.contract.pickled import samples


@pytest.fixture(params=["release_0.1.0", "release_0.2.0"])
def pairs(request):
    then = pickle.loads(Path(__file__).with_name(f"{request.param}.pickle").read_bytes())
    now = samples()
    return {name: (each, now[name]) for name, each in then.items()}


def test_graphs_cliques_and_single_clusters(pairs):
    for name in ("graph", "polished", "cluster"):
        then, now = pairs[name]
        assert (type(then), then) == (type(now), now)
    assert pairs["polished"][0].edges_by_round == pairs["polished"][1].edges_by_round
    assert sorted(pairs["cliques"][0]) == sorted(pairs["cliques"][1])
    for then, now in (pair for name, pair in pairs.items() if name.endswith("cluster")):
        assert (then.id, then.title, then.profile) == (now.id, now.title, now.profile)


def test_results(pairs):
    for then, now in (pair for pair in pairs.values() if isinstance(pair[1], mc.Clustering)):
        assert then == now == pickle.loads(pickle.dumps(then))
        assert [(e.id, e.title) for e in then.clusters] == [(e.id, e.title) for e in now.clusters]
        for table in ("memberships", "polished_edges", "placements"):
            pd.testing.assert_frame_equal(getattr(then, table)(), getattr(now, table)())
