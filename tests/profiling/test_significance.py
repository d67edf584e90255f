import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import hypergeom

from microclust_core.profiling.significance import p_values
from tests.profiling.teams import described


@given(st.data())
def test_a_p_value_is_the_hypergeometric_tail(data):
    total = data.draw(st.integers(4, 5_000))
    size, holders = (data.draw(st.integers(2, total - 1)) for _ in range(2))
    count = data.draw(st.integers(size * holders // total + 1, min(size, holders)))
    (found,) = p_values(*(np.array([each]) for each in (count, size, holders)), total)
    assert found == pytest.approx(hypergeom.sf(count - 1, total, holders, size), 0.02, 1e-300)


@pytest.mark.parametrize("size", [3, 8, 70])
def test_under_one_in_a_hundred_clusters_get_a_claim_from_properties_that_mean_nothing(size):
    claims, count = [], 60 * size
    for draws in map(np.random.default_rng, range(10)):
        _, clusters = described(
            size,
            few=draws.choice(list("abc"), count),
            many=draws.zipf(1.5, count).astype(str),
            tags=[list(draws.choice(list("uvwxyz"), 2)) for _ in range(count)],
            number=draws.lognormal(size=count),
            text=[" ".join(f"w{n}" for n in row) for row in draws.zipf(1.3, (count, 6))],
        )
        claims += [bool(cluster.profile) or cluster.title != cluster.name for cluster in clusters]
    assert np.mean(claims) < 0.01


def test_a_telling_property_lends_nothing_to_another_and_few_findings_are_chance():
    draws = np.random.default_rng(0)
    trades = np.append(np.arange(1_000) // 10 % 20, draws.integers(20, size=1_000))
    _, clusters = described(10, trade=[f"t{n}" for n in trades], noise=draws.permutation(trades))
    assert {trait.property for cluster in clusters for trait in cluster.profile} == {"trade"}
    assert all(cluster.profile for cluster in clusters[:100])
    assert sum(bool(cluster.profile) for cluster in clusters[100:]) <= 10
