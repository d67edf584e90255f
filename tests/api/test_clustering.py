import pickle

import pytest

import microclust_core as mc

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
    smaller, larger, observed = clustered()._result.polished_edges().values()
    assert (smaller[~observed].tolist(), larger[~observed].tolist()) == ([0], [3])


def test_a_result_writes_its_own_page(explore, tmp_path):
    clustered().to_html(str(tmp_path / "new" / "page.html"))

    assert explore(tmp_path / "new" / "page.html").figures()["Clusters"] == "2"
    with pytest.raises(mc.InputError, match=r"ends in \.html"):
        clustered().to_html(tmp_path / "page.csv")


def test_a_result_can_be_pickled():
    result = clustered()
    assert pickle.loads(pickle.dumps(result)) == result
