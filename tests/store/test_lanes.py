import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from microclust_core.data.arrays import Rows, starts_of
from microclust_core.store.publishing.lanes import disjoint_runs, neighbours_together


def rows_of(lists):
    return Rows(starts_of(np.array(list(map(len, lists)))), np.concatenate(lists).astype(np.uint32))


def interleaved_cliques():
    return [(a, b) for a in range(90) for b in range(a + 3, 90, 3)]


def test_edges_are_written_group_by_group_whatever_their_numbers():
    edges = np.array(interleaved_cliques())

    batches = np.split(edges[neighbours_together(rows_of(edges))], 3)

    assert sorted(np.unique(batch % 3).tolist() for batch in batches) == [[0], [1], [2]]


def test_components_of_equal_weight_get_a_run_each_and_leave_nothing_over():
    runs, rest = disjoint_runs(rows_of(interleaved_cliques()), 3)
    assert (list(map(len, runs)), len(rest)) == ([435] * 3, 0)


@given(
    st.lists(st.lists(st.integers(0, 30), min_size=1, max_size=4), min_size=1), st.integers(2, 5)
)
def test_every_row_is_written_once_and_no_two_runs_share_a_node(lists, count):
    runs, rest = disjoint_runs(rows_of(lists), count)

    assert sorted(np.concatenate([*runs, rest]).tolist()) == list(range(len(lists)))
    nodes = [{node for at in run for node in lists[at]} for run in runs]
    assert sum(map(len, nodes)) == len(set().union(*nodes))
