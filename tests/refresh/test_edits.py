"""Each thing that can differ between what is published and what should be, and what it costs."""

from dataclasses import replace

import numpy as np
import pytest

from microclust_core.model.plan import Edit, Group, Label, Near, Published, PublishedCluster
from microclust_core.model.run import begin_run
from microclust_core.refresh.plan import edit_of, make_plan
from microclust_core.refresh.polished import polished_difference
from microclust_core.refresh.relabelling import relabelled
from microclust_core.store.publishing.rows import Part, edit_row, place_row
from tests.refresh.results import NOTHING, applied, target_for

ABC = list("abc")
X, Y = Near("x", 0.5, 1, "a"), Near("y", 0.5, 1, "b")
OLD = PublishedCluster("id", "name", 3, 1.0, ABC, ABC, [2, 2, 2])
NEW = Group(("a", "b", "c"), (2, 2, 2), "name", 1.0)


@pytest.mark.parametrize(
    ("old", "new", "link", "cost", "renear", "only_around"),
    [
        ({"ties": [2, 9, 2]}, {}, "", 1, "", False),
        ({"name": "other"}, {}, "", 0, "", False),
        ({"size": 4}, {}, "", 0, "", False),
        ({"items": ("tea",)}, {}, "", 0, "", False),
        ({}, {"partners": ("p",)}, "", 0, "", False),
        ({}, {"account": {"title": "Cars"}}, "", 0, "", False),
        ({"linked": list("abz")}, {"account": {"title": "Cars"}}, "c", 2, "", False),
        ({"linked": list("abcc"), "ties": [2] * 4}, {}, "c", 3, "", False),
        ({}, {"near": (X,)}, "", 2, "x", True),
        ({"near": (X,)}, {}, "", 2, "x", True),
        ({"near": (X, Y)}, {"near": (X._replace(via="c"), Y)}, "", 2, "x", True),
        ({"near": (X, X, Y)}, {"near": (X, Y)}, "", 2, "x", True),
        ({}, {"parent": "g1"}, "", 2, "", True),
        ({"parents": ("g1", "g2")}, {"parent": "g1"}, "", 2, "", True),
        ({"parents": ("g1",), "linked": list("abz")}, {}, "c", 4, "", False),
        ({"level": 1, "guests": ("a",)}, {"level": 1}, "", 0, "", False),
    ],
)
def test_a_difference_is_one_edit_that_writes_no_more_than_it_must(
    old, new, link, cost, renear, only_around
):
    group = NEW._replace(**new)

    edit = edit_of(OLD._replace(**old), group, {})

    assert edit == Edit("id", group, frozenset(link), cost, frozenset(renear), only_around)


@pytest.mark.parametrize("level", [None, 1])
def test_what_is_as_it_should_be_needs_none(level):
    old = OLD._replace(level=level, near=(Y, X), parents=("g1",))
    assert edit_of(old, NEW._replace(level=level, near=(X, Y), parent="g1"), {}) is None


def test_a_polished_edge_is_replaced_unless_its_ends_and_flag_are_right():
    target = target_for("abc", "cd").polished._replace(observed=np.array([0, 1, 1, 0], bool))
    found = {"ab": False, "ac": False, "cb": True, "cd": None, "az": True}
    published = Published(1, [], *map(list, zip(*found, strict=True)), [*found.values()], [*found])

    added, removed = polished_difference(published, target)

    assert list(zip(*added, strict=True)) == [("a", "c", 1), ("b", "c", 1), ("c", "d", 0)]
    assert removed == ["ac", "cb", "cd", "az"]


def test_the_history_names_both_parties_to_a_split():
    first = make_plan("job", NOTHING, target_for("abcdefg"))

    plan = make_plan("job", applied(NOTHING, first), target_for("abcd", "efg"))

    (old,), (new,) = first.new, plan.new
    assert {c.cluster_id: (c.kind, c.related) for c in plan.changes} == {
        old: ("changed", (new,)),
        new: ("split", (old,)),
    }


@pytest.mark.parametrize(
    ("linked", "joined", "left"), [("xyz", "", ""), ("xbc", "xyz", "abc"), ("axy", "xyz", "abc")]
)
def test_a_cluster_continues_under_new_keys_only_if_all_its_nodes_have_them(linked, joined, left):
    published = replace(NOTHING, generation=1, clusters=[OLD._replace(linked=list(linked))])

    changes = make_plan("job", published, target_for("xyz")).changes

    assert "".join(key for change in changes for key in change.joined) == joined
    assert "".join(key for change in changes for key in change.left) == left


def test_only_the_jobs_own_labels_are_changed_and_only_where_they_differ():
    target = target_for("abcde")
    plan = make_plan("job", NOTHING, target)
    (new,) = plan.new
    labels = [
        Label(key, key, id_) for key, id_ in zip("abce", (new, "old", None, new), strict=True)
    ]

    placed = relabelled(plan, labels, replace(target, homes=np.array([0, 0, 0, 0, -1])))
    turned_off = relabelled(plan, labels, target)

    assert placed.labels_to_set == [("b", "old", new), ("d", None, new)]
    assert (placed.labels_to_remove, placed.labels_left) == ([labels[3]], ["c"])
    assert [label.key for label in turned_off.labels_to_remove] == list("abe")


def test_the_statements_are_told_to_keep_just_what_is_not_written_anew():
    part = Part(begin_run("job"), None, {key: key.upper() for key in "abcxy"})
    group = NEW._replace(near=(X, Y))

    edited = edit_row(part, Edit("id", group, frozenset("c"), 2))
    placed = place_row(part, "id", group, {"y"})

    assert (edited["handles"], edited["kept"]) == ([None, None, "C"], {"a": 2, "b": 2})
    assert (placed["near"], placed["kept"]) == ([["Y", *Y]], {"x": True})
