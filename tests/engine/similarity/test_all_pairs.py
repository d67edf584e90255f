import numpy as np
import pytest

import microclust_core as mc
from microclust_core.engine.runtime.limits import limits_for
from microclust_core.engine.runtime.threads import Workers
from microclust_core.engine.similarity import all_pairs
from microclust_core.engine.similarity.measures import rule_for
from microclust_core.engine.similarity.neighbor_intersection import Sets
from microclust_core.model.arrays import Rows


@pytest.mark.parametrize("weight", [30_000, 500_000_000])
def test_counts_stay_right_when_their_floor_passes_16_or_32_bits(weight):
    # Each set is two heavy members, which it shares with the sets beside it.
    count = 40
    members = Rows(
        np.arange(0, 2 * count + 1, 2), (np.arange(1, 2 * count + 1) // 2).astype(np.uint32)
    )
    holders = Rows(
        np.array([0, *range(1, 2 * count, 2), 2 * count]),
        np.arange(count, dtype=np.uint32).repeat(2),
    )
    sets = Sets(
        members,
        holders,
        np.full(count, 2 * weight, np.uint32),
        np.full(count + 1, weight, np.uint32),
        np.ones(count, np.uint32),
    )
    rule, limits = rule_for("cosine", 0.5, 1, 2**31 - 1), limits_for(0, mc.Settings())
    with Workers(1) as workers:
        found = all_pairs.similar_pairs(sets, rule, limits, workers, "", with_common=True)
    assert found.rows.items.tolist() == list(range(1, count))
    assert set(found.common.tolist()) == {weight}
