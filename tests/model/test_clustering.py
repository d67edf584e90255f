import pickle

import microclust_core as mc
from microclust_core.model.clustering import polished_edge_arrays

SOURCES, TARGETS = list("abbccxxy"), list("bcdadyzz")


def clustered(sources=SOURCES, targets=TARGETS):
    return mc.cluster(mc.Graph.from_edges(sources, targets), threshold=0.4, min_common=2)


def test_a_cluster_carries_its_evidence():
    square, triangle = clustered().clusters
    assert (square.members, square.ties) == (("a", "b", "c", "d"), (2, 3, 3, 2))
    assert (square.size, square.density, square.name) == (4, 5 / 6, "b, c, a")
    assert triangle.density == 1


def test_an_id_depends_on_the_members_alone():
    square, triangle = clustered().clusters
    assert clustered(SOURCES[5:], TARGETS[5:]).clusters[0].id == triangle.id != square.id


def test_only_the_edge_that_polishing_added_is_not_observed():
    smaller, larger, observed = polished_edge_arrays(clustered())
    assert (smaller[~observed].tolist(), larger[~observed].tolist()) == ([0], [3])


def test_a_result_can_be_pickled():
    result = clustered()
    assert pickle.loads(pickle.dumps(result)) == result
