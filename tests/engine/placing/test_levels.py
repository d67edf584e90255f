from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import microclust_core as mc
from benchmarks.support import synthetic
from microclust_core.analysis import answers
from microclust_core.engine import front
from tests.engine.placing.graphs import KINDS, edge_lists, graph_of


def test_teams_departments_and_divisions_each_get_a_level():
    graph, known = synthetic.nested((8, 4, 4, 6), (0.95, 0.2, 0.02), noise=0.2)

    result = mc.cluster(graph, levels="auto")

    assert result.levels[0] is result.clusters
    assert len(result.levels) == 3
    assert min(map(mc.average_f1, result.levels, known)) > 0.97
    assert mc.cluster(graph).levels == (result.clusters,)


def test_a_sparse_graph_gets_its_groups_as_a_level():
    graph, known = synthetic.sparse(20, 150, 6, 0.1)
    assert (
        max(mc.average_f1(each, known) for each in mc.cluster(graph, levels="auto").levels) > 0.95
    )


@given(edge_lists(), KINDS)
def test_a_group_is_exactly_what_its_parts_hold(edges, kind):
    # Beside the drawn edges, a part that is sure to have a level.
    nested = [(1_000 + u, 1_000 + v) for u, v in NESTED.edges()]
    result = mc.cluster(graph_of(edges + nested + [e[::-1] for e in nested], kind), levels="auto")
    rows, links = result.placements(), result.part_of()

    for level, groups in enumerate(result.levels[1:], 1):
        held = defaultdict(set)
        for key, group in zip(rows.member, rows[f"level_{level}"], strict=True):
            held[group].add(key)
        assert held == {group.id: set(group.members) for group in groups}
        below = rows.cluster if level == 1 else rows[f"level_{level - 1}"]
        own = links[links.level == level]
        assert set(zip(own.part, own.group, strict=True)) == set(
            zip(below, rows[f"level_{level}"], strict=True)
        )
    assert len(result.levels) > 1 or kind != "plain"


NESTED, _ = synthetic.nested((6, 4, 8), (1, 0.15))


def test_earlier_levels_stay_where_others_are_hardly_better(real_graph):
    graph = real_graph("companies")
    first = mc.cluster(graph, levels="auto")._placed
    groups = first.clusters["parent"][first.placements.home] - first.span(1).start
    frame = graph.to_frame().sample(frac=0.99, random_state=0)
    thinned = mc.cluster(frame, levels="auto")
    earlier = [groups[graph.keys.searchsorted(thinned.source.keys)]]

    def likeness(*earlier):
        return mc.average_f1(first.each(1), front.with_places(thinned._result, earlier).each(1))

    assert likeness(*earlier) > 0.93 > likeness()


def test_a_long_step_gets_levels_in_between(real_graph):
    old, new = (mc.cluster(real_graph("lastfm"), levels="auto", method=m).levels for m in (2, 3))
    counts = np.array([len(level) for level in new[1:]])
    assert len(old[1]) < 20 < 200 < counts[0]
    assert max(counts[:-1] / counts[1:]) < 5


def test_clear_groups_with_nothing_inside_get_none():
    graph, _ = synthetic.nested((6, 12, 10), (0.9, 0.12), 0.5)
    assert [len(level) for level in mc.cluster(graph, levels="auto").levels] == [120, 10]


@pytest.mark.parametrize(("missing", "moved"), [(0, 0), (0.001, 0.02)])
def test_a_second_night_keeps_every_level(real_graph, missing, moved):
    first = mc.cluster(graph := real_graph("relato"), levels="auto")
    second = mc.cluster(graph.to_frame().sample(frac=1 - missing, random_state=0), levels="auto")
    known = graph.keys.searchsorted(second.source.keys)
    earlier = [pd.factorize(ids[known])[0] for ids in answers.labels(first._placed)[1:]]
    later = answers.labels(front.with_places(second._result, earlier))[1:]
    for old, new in zip(earlier, later, strict=True):
        stayed = pd.DataFrame({"old": old, "new": new}).value_counts().groupby("old").max().sum()
        assert stayed >= (1 - moved) * len(old)
        assert len(set(new)) == pytest.approx(len(set(old)), rel=moved)


@pytest.mark.parametrize("count", [4, 30])
def test_one_group_that_has_really_split_is_followed(count):
    result = mc.cluster(synthetic.nested((8, 4, count), (0.9, 0.25), 0.5)[0], levels="auto")
    (earlier,) = (pd.factorize(ids)[0] for ids in answers.labels(result._placed)[1:])
    assert len(front.with_places(result._result, [earlier.clip(1)]).span(1)) == count


def test_earlier_levels_that_no_longer_fit_are_let_go():
    result = mc.cluster(NESTED, levels="auto")
    nonsense = [np.random.default_rng(0).integers(8, size=NESTED.vertex_count)]
    np.testing.assert_equal(
        front.with_places(result._result, nonsense).at(1).rows, result._placed.at(1).rows
    )


@pytest.mark.parametrize("levels", [2, True, "all"])
def test_levels_cannot_be_counted_out(levels):
    with pytest.raises(mc.InputError, match="The graph decides how many"):
        mc.cluster(NESTED, levels=levels)
