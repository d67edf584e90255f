import numpy as np
import pytest

import microclust_core as mc
from benchmarks.support import synthetic
from microclust_core.data.arrays import Rows, starts_of
from microclust_core.engine.polishing import first_stage
from microclust_core.engine.runtime.limits import Meter, limits_for
from microclust_core.engine.runtime.threads import Workers
from microclust_core.engine.similarity import all_pairs, bit_counting, planning
from microclust_core.engine.similarity.measures import rule_for
from microclust_core.engine.similarity.planning import plan_for
from microclust_core.engine.similarity.queries import Query, Sets
from tests.engine.similarity.ways import WAYS, searching_by


def weighted_sets(holds, weight):
    """From a matrix with a row for each set. Also the matrix in the sets' order."""
    holds = holds[np.argsort(holds @ weight, kind="stable")]
    members, holders = (
        Rows(starts_of(each.sum(axis=1)), each.nonzero()[1].astype(np.uint32))
        for each in (holds, holds.T)
    )
    size, ones = (holds @ weight).astype(np.uint32), np.ones(len(holds), np.uint32)
    return Sets(members, holders, size, weight.astype(np.uint32), ones), holds


def skewed_sets(count=1_300, universe=400):
    random = np.random.default_rng(0)
    chance = np.outer(random.lognormal(0, 1, count), np.geomspace(0.003, 0.6, universe))
    holds = random.random(chance.shape) < chance
    return weighted_sets(holds[holds.any(axis=1)], random.geometric(0.7, universe))


@pytest.mark.parametrize("way", [*WAYS, "cost"])
@pytest.mark.parametrize("changed_share", [None, 0.2])
@pytest.mark.parametrize(("tenths", "frequent"), [(2, 0), (2, 100), (5, 100), (2, 400)])
def test_both_searches_give_the_pairs_and_counts_of_a_matrix_product(
    way, changed_share, tenths, frequent, monkeypatch
):
    monkeypatch.setattr(bit_counting, "FREQUENT", frequent)
    sets, holds = skewed_sets()
    common, size = (holds * sets.member_weight.astype(float)) @ holds.T, sets.size.astype(int)
    passing = (common >= 3) & (10 * common >= tenths * (size + size[:, None] - common))
    changed = changed_share and np.random.default_rng(1).random(len(size)) < changed_share
    if changed_share:
        passing &= changed | changed[:, None]
    rule, limits = rule_for("jaccard", tenths / 10, 3, 10**4), limits_for(0, mc.Settings())
    with searching_by(way), Workers(2) as workers:
        found = all_pairs.similar_pairs(
            sets, rule, limits, workers, "", changed=changed, with_common=True
        )
    ends = found.rows.owners(), found.rows.items
    codes = np.sort(np.minimum(*ends).astype(int) * len(size) + np.maximum(*ends))
    assert len(codes) > 1_000
    assert np.array_equal(codes, np.flatnonzero(np.triu(passing, 1)))
    assert np.array_equal(found.common, common[ends])


def test_a_row_may_leave_out_members_that_no_other_set_has():
    sets, _ = skewed_sets()
    sets, rule, found = sets._replace(size=sets.size + 3), rule_for("jaccard", 0.2, 3, 10**4), []
    for way in WAYS:
        with searching_by(way), Workers(1) as workers:
            limits = limits_for(0, mc.Settings())
            pairs = all_pairs.similar_pairs(sets, rule, limits, workers, "", with_common=True)
        found.append(np.bincount(pairs.common).tolist())
    assert found[0] == found[1] != []


def plan_of(graph):
    with Workers(1) as workers:
        classes = first_stage(graph._data.neighbours, workers).active
        sets = Sets(classes.rows, classes.rows, classes.size, classes.weight, classes.weight)
        rule = rule_for("jaccard", 0.2, 3, graph.vertex_count)
        return plan_for(Query(sets, rule, np.ones(len(sets.size), bool), True, False), workers)


def test_a_dense_core_is_searched_by_bits_and_a_sparse_graph_by_lists():
    dense = plan_of(synthetic.voting()).blocks
    assert dense.dense < len(dense.cuts) - 4
    sparse = plan_of(synthetic.groups_in_noise([], None, 50_000, 4)[0]).blocks
    assert sparse.dense > len(sparse.cuts) // 2


@pytest.mark.parametrize("changed_share", [None, 0.4])
def test_each_pair_is_found_once_wherever_lists_end_and_bits_begin(changed_share, monkeypatch):
    sets, _ = skewed_sets(2_000)
    count, divide = len(sets.size), planning._divide
    changed = changed_share and np.random.default_rng(1).random(count) < changed_share
    rule, limits, found = rule_for("jaccard", 0.2, 3, 10**4), limits_for(0, mc.Settings()), []
    for dense in range(-(-count // planning.BLOCK) + 1):

        def divide_there(query, costs, plan, saved, dense=dense):
            return divide(query, costs, plan, np.where(np.arange(len(saved)) == dense, 0, 10**9))

        monkeypatch.setattr(planning, "_divide", divide_there)
        with Workers(2) as workers:
            rows = all_pairs.similar_pairs(sets, rule, limits, workers, "", changed=changed).rows
        found.append(
            sorted(map(sorted, zip(rows.owners().tolist(), rows.items.tolist(), strict=True)))
        )
    assert len(found) > 3
    assert found[0]
    assert found.count(found[0]) == len(found)


def test_the_steps_that_a_search_takes_do_not_depend_on_the_threads(monkeypatch):
    graph, spend, totals = synthetic.voting(), Meter.spend, []

    def counting(meter, amount):
        spent.append(amount)
        spend(meter, amount)

    monkeypatch.setattr(Meter, "spend", counting)
    for threads in (1, 2, 7):
        spent = []
        mc.polish(graph, threshold=0.2, min_common=3, threads=threads)
        totals.append(sum(spent))
    assert totals[0] == totals[1] == totals[2] > graph.edge_count


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("weight", [30_000, 500_000_000])
@pytest.mark.slow
def test_counts_stay_right_when_they_pass_16_or_32_bits(weight, way):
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
    with searching_by(way), Workers(1) as workers:
        found = all_pairs.similar_pairs(sets, rule, limits, workers, "", with_common=True)
    assert (found.rows.owners() + found.rows.items).tolist() == list(range(1, 2 * count - 1, 2))
    assert set(found.common.tolist()) == {weight}
