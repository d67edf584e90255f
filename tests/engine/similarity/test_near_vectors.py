import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import load_digits

import microclust_core as mc
from benchmarks.support import synthetic
from microclust_core.data.graphs.vectors import Nearness
from microclust_core.engine.runtime import Workers
from microclust_core.engine.similarity import nearest_vectors
from tests.engine import reference
from tests.engine.reference import members


@st.composite
def points(draw):
    """On a coarse grid, so that many are equal or equally far, and perhaps far from the origin."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(3, 60)), draw(st.sampled_from([1, 2, 5, 40]))
    grid = random.integers(1, 5, shape) + 9 * random.integers(0, 2, (shape[0], 1))
    return grid + draw(st.sampled_from([0.0, 1e6]))


@given(points(), st.integers(1, 12))
def test_the_nearest_are_those_of_the_definition_across_tiles(matrix, count):
    matrix = np.unique(np.vstack([matrix, -matrix[:1]]), axis=0)
    count = min(count, len(matrix) - 1)
    with pytest.MonkeyPatch.context() as patch, Workers(2) as workers:
        patch.setattr(nearest_vectors, "TILE", 7)
        found = nearest_vectors.nearest(matrix, count, Nearness("euclidean"), workers)
    np.testing.assert_allclose(found.distances, reference.nearest(matrix.tolist(), count))
    apart = np.linalg.norm(matrix[found.places] - matrix[:, None], axis=2)
    np.testing.assert_allclose(found.distances, apart)


@given(points(), st.sampled_from(["cosine", "euclidean"]), st.randoms())
def test_keys_and_threads_decide_nothing(matrix, metric, random):
    keys = random.sample(range(len(matrix)), len(matrix))
    graph = mc.Graph.from_vectors(None, matrix, metric=metric, threads=1)
    other = mc.Graph.from_vectors(keys, matrix, metric=metric)
    for view in (mc.Graph.edges, lambda each: members(mc.cluster(each))):
        assert {frozenset(keys[at] for at in some) for some in view(graph)} == set(
            map(frozenset, view(other))
        )


@pytest.mark.parametrize(
    ("sizes", "length", "spread", "outliers"),
    [
        ([3, 3], 5, 0.05, 0),
        ([4] * 5, 16, 0.2, 0),
        ([5] * 4, 8, 0, 0),
        ([6] * 3, 12, 0.1, 0),
        ([7] * 60, 32, 0.2, 150),
        ([3, 5, 9, 20, 45, 120, 250], 32, 0.3, 0),
    ],
)
def test_groups_of_any_size_are_found_whole_and_without_outliers(sizes, length, spread, outliers):
    matrix, groups = synthetic.blobs(sizes, length, spread, outliers)
    found = members(mc.cluster(mc.Graph.from_vectors(None, matrix)))
    assert [k for k in found if k[0] < sum(sizes)] == list(map(tuple, groups))


def test_the_cosine_ignores_length_and_the_euclidean_distance_does_not():
    matrix = np.repeat([[1, 1], [90, 90]], 5, axis=0) + np.random.default_rng(0).random((10, 2)) / 9
    by_place = mc.cluster(mc.Graph.from_vectors(None, matrix, metric="euclidean"))
    assert members(by_place) == [(0, 1, 2, 3, 4), (5, 6, 7, 8, 9)]
    scaled = matrix * 2.0 ** np.arange(10)[:, None]
    assert mc.Graph.from_vectors(None, scaled) == mc.Graph.from_vectors(None, matrix)


def test_random_vectors_have_no_cluster():
    assert (
        members(mc.cluster(mc.Graph.from_vectors(None, synthetic.blobs([], 64, 1, 1_500)[0]))) == []
    )


def test_the_patches_of_each_digit_are_joined_unless_a_threshold_is_given():
    digits = load_digits()
    graph, groups = mc.Graph.from_vectors(None, digits.data), synthetic.groups_of(digits.target)
    assert mc.average_f1(mc.cluster(graph), groups) > 0.87
    assert len(mc.cluster(graph, threshold=0.3).clusters) > 20


def test_many_vectors_go_to_an_index_that_finds_the_same_groups(monkeypatch):
    matrix, groups = synthetic.blobs([10] * 100, 24, 0.2)
    monkeypatch.setattr(nearest_vectors, "MOST_EXACT", 999)
    graph = mc.Graph.from_vectors(None, matrix)
    assert members(mc.cluster(graph)) == list(map(tuple, groups))
    assert graph == mc.Graph.from_vectors(None, matrix, threads=1)

    monkeypatch.setitem(sys.modules, "faiss", None)
    with pytest.raises(mc.InputError, match=r"microclust\[vectors\].*exact"):
        mc.Graph.from_vectors(None, matrix)
    assert mc.Graph.from_vectors(None, matrix, exact=True) == graph


def test_a_vector_that_is_repeated_too_often_meets_the_limit():
    with pytest.raises(mc.LimitError, match=r"max_edges.*repeated"):
        mc.Graph.from_vectors(None, np.ones((7_000, 3)))


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_vectors_give_no_cluster(count):
    graph = mc.Graph.from_vectors(None, np.eye(3)[:count])
    assert (graph.vertex_count, members(mc.cluster(graph))) == (count, [])


@pytest.mark.parametrize(
    ("keys", "matrix", "options", "message"),
    [
        ("abc", [[1, 2], [1], [3, 4]], {}, "of 'b' has the length 1, but most have 2"),
        ("abc", [[1, 2], [1, 1], [np.nan, 4]], {}, "of 'c' holds NaN"),
        ("abc", [[1, 2], [None, 1], [1, 4]], {}, "of 'b' holds NaN, a null"),
        ("abc", np.array([[0, 0], [1, 1], [1, 4]]), {}, "of 'a' is all zeros.*euclidean"),
        ("abc", [[1, 2], "12", [1, 4]], {}, "of 'b' is not a list of numbers"),
        ("abc", [[1, 2], None, [1, 4]], {}, "of 'b' is not a list of numbers"),
        ("abc", np.ones(3), {}, "of 'a' is not a list of numbers"),
        ("ab", np.eye(3), {}, "2 keys but 3 vectors"),
        ("aba", np.eye(3), {}, "Several vectors have the key 'a'"),
        ("abc", np.eye(3), {"metric": "dot"}, "cosine, euclidean"),
        ("abc", np.eye(3), {"neighbours": 1}, "2 or more"),
    ],
)
def test_bad_vectors_are_named_with_a_remedy(keys, matrix, options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.Graph.from_vectors(list(keys), matrix, **options)
