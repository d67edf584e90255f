from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc

families = st.lists(st.sets(st.integers(0, 15), min_size=3), min_size=1, max_size=6)


@given(found=families, known=families)
def test_the_score_is_the_mean_of_the_best_matches_from_both_sides(found, known):
    def side(ones, others):
        return mean(max(2 * len(a & b) / (len(a) + len(b)) for b in others) for a in ones)

    assert mc.average_f1(found, known) == pytest.approx(
        (side(found, known) + side(known, found)) / 2
    )


def test_sets_under_min_size_are_left_out():
    assert mc.average_f1([[1, 2, 3], [8, 9]], [[1, 2, 3]]) == 1
    assert mc.average_f1([[1, 2, 3], [8, 9]], [[1, 2, 3]], min_size=2) == 0.75


def test_nothing_matches_only_nothing():
    assert (mc.average_f1([], []), mc.average_f1([], [[1, 2, 3]])) == (1, 0)


def test_a_label_for_each_vertex_is_refused():
    with pytest.raises(mc.InputError, match="one label for each vertex"):
        mc.average_f1([0, 0, 1], [[1, 2, 3]])
