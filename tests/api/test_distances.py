from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import microclust_core as mc

TOWNS = {"n": (10, 20), "m": (30, 60), "date line": (-17, 180), "pole": (89.99, 0)}


def found(graph, **options):
    return sorted(sorted(each.members) for each in mc.cluster(graph, **options).clusters)


@pytest.fixture(scope="module")
def pairs():
    """All pairs of 30 points, which lie in six heaps."""
    chance = np.random.default_rng(0)
    points = (np.arange(30) // 5 * 10)[:, None] * [1, 0.3] + chance.normal(0, 0.5, (30, 2))
    rows = [(a, b, np.hypot(*(points[a] - points[b]))) for a, b in combinations(range(30), 2)]
    return pd.DataFrame(rows, columns=["source", "target", "value"])


@pytest.fixture(scope="module")
def offices():
    places = np.repeat(list(TOWNS.values()), 8, axis=0)
    places += np.random.default_rng(0).uniform(-0.005, 0.005, places.shape)
    places[-8:, 1] = np.arange(8) * 45
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    return pd.DataFrame(places, columns=["lat", "lon"])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_less_is_closer_in_any_unit(pairs, unit):
    graph = mc.Graph.from_edges(pairs["source"], pairs["target"], distances=pairs["value"] * unit)
    assert found(graph) == np.arange(30).reshape(6, 5).tolist()


def test_of_parallel_distances_the_shortest_counts(pairs):
    detours = pairs.rename(columns={"source": "target", "target": "source"})
    both = pd.concat([pairs, detours.assign(value=100 - pairs["value"])])
    graph = mc.Graph.from_edges(both["source"], both["target"], distances=both["value"])
    assert found(graph) == np.arange(30).reshape(6, 5).tolist()


@pytest.mark.parametrize(("name", "sign"), [("value", "values suggest"), ("km", "name 'km'")])
def test_distances_that_are_read_as_weights_draw_a_warning(pairs, caplog, name, sign):
    mc.cluster(pairs.rename(columns={"value": name}), weight=name)
    assert sign in caplog.text
    assert "distances=" in caplog.text


@pytest.mark.parametrize("name", ["value", "district_sales", "distinct_buyers"])
def test_true_weights_draw_none(pairs, caplog, name):
    mc.cluster(pairs[["source", "target"]].assign(**{name: 1 / pairs["value"]}), weight=name)
    assert not caplog.text


def test_an_edge_has_no_weight_beside_its_distance():
    with pytest.raises(mc.InputError, match="a weight or a distance"):
        mc.Graph.from_edges([1], [2], weights=[1], distances=[1])


def test_haversine_holds_towns_together_at_the_date_line_and_the_pole(offices):
    graph = mc.Graph.from_vectors(None, offices, metric="haversine")
    assert found(graph) == np.arange(32).reshape(4, 8).tolist()


def test_the_cosine_of_places_draws_a_warning(offices, caplog):
    mc.Graph.from_vectors(None, offices)
    assert "metric='haversine'" in caplog.text


@pytest.mark.parametrize("places", [[[1, 2, 3]] * 4, [[120, 20]] * 4])
def test_haversine_refuses_what_is_no_place(places):
    with pytest.raises(mc.InputError, match="latitude"):
        mc.Graph.from_vectors(None, places, metric="haversine")
