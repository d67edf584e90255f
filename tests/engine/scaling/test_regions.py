import pytest

import microclust_core as mc
from benchmarks.support import synthetic


def scores(graph, groups):
    return [mc.average_f1(mc.cluster(graph, method=method), groups) for method in (1, 2)]


def test_a_dense_part_and_a_sparse_one_both_get_their_clusters():
    dense = synthetic.groups_in_noise([12] * 80, lambda _: 0.9, 960, 0.5)
    one_scale, by_region = scores(*synthetic.side_by_side(dense, synthetic.sparse(15, 100, 8, 0.2)))
    assert by_region > max(0.95, one_scale + 0.03)


def test_groups_that_lose_most_of_their_edges_are_found():
    one_scale, by_region = scores(*synthetic.lfr(1_000, 0.7, 10, 50))
    assert by_region > max(0.95, one_scale + 0.03)


def test_a_result_that_is_followed_keeps_its_method_unless_another_is_named():
    graph, _ = synthetic.nested((6, 4, 8), (1, 0.15))
    earlier = mc.cluster(graph, method=1).settings
    used = [mc.cluster(graph, **given).settings.method for given in ({}, {"prefer": earlier})]
    assert [*used, mc.cluster(graph, prefer=earlier, method=2).settings.method] == [3, 1, 2]
    with pytest.raises(mc.InputError, match="method must be 1"):
        mc.cluster(graph, method=4)
