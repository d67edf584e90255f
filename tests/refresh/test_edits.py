"""Each thing that can differ between what is published and what should be, and what it costs."""

from dataclasses import replace

import numpy as np
import pytest

from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.runs.plan import Edit
from microclust_core.data.runs.report import Draft
from microclust_core.data.runs.run import begin_run
from microclust_core.data.tables import Table, objects
from microclust_core.refresh.planning.edits import compared
from microclust_core.store.publishing.rows import edit_row
from tests.integration.support.graphs import job_of
from tests.refresh.results import Held, added, wanted_for

NEAR_JOB = job_of(output={"near_type": "NEAR_CLUSTER", "polished_type": False})
NEW = StoredCluster("id", "name", 3, 1.0, ("a", "b", "c"))
X, Y = ("x", "id", 0.5, 1, "a"), ("y", "id", 0.5, 1, "b")
LINKED = [("a", 2), ("b", 2), ("c", 2)]


def edits_for(old, new):
    """`old` and `new` have what differs from NEW, and perhaps `linked` and `near`."""
    old, new, wanted = dict(old), dict(new), wanted_for("abc", "xy")
    near = new.pop("near", ())
    columns = {"node": [3 + "xy".index(row[0]) for row in near], "cluster": [0] * len(near)}
    columns |= {"ties": [1] * len(near), "via": ["ab".index(row[4]) for row in near]}
    table = Table({name: np.array(values, np.int64) for name, values in columns.items()})
    wanted = replace(wanted, tables={"near": Table(table, strength=np.full(len(near), 0.5))})
    rows = {"near": {f"{at}{row[0]}": row for at, row in enumerate(old.pop("near", ()))}}
    linked = {"id": old.pop("linked", [] if "level" in old else LINKED)}
    if "level" in new:
        wanted = replace(wanted, clusters=Table(wanted.clusters, level=np.array([1])))
    found = Held({"id": NEW._replace(**old)}, linked, rows).found(wanted, NEAR_JOB)
    edit = Edit(0, NEW._replace(**new), (2, 2, 2))
    edits, differences = compared(found, wanted, [edit], objects(["id"]), NEAR_JOB)
    near = differences["near"]
    return edit, edits, {*wanted.keys[near.add["node"]], *(handle[1] for handle in near.remove)}


@pytest.mark.parametrize(
    ("old", "new", "link", "cost", "near", "only_around"),
    [
        ({"linked": [("a", 2), ("b", 9), ("c", 2)]}, {}, "", 1, "", False),
        ({"linked": [("a", 2), ("b", [2]), ("c", None)]}, {}, "", 2, "", False),
        ({"name": "other"}, {}, "", 0, "", False),
        ({"size": 4}, {}, "", 0, "", False),
        ({"items": ("tea",)}, {}, "", 0, "", False),
        ({}, {"partners": ("p",)}, "", 0, "", False),
        ({}, {"profile": {"title": "Cars"}}, "", 0, "", False),
        ({"linked": [*LINKED[:2], ("z", 2)]}, {"profile": {"title": "Cars"}}, "c", 2, "", False),
        ({"linked": [*LINKED, ("c", 2)]}, {}, "c", 3, "", False),
        ({}, {"near": (X,)}, "", 2, "x", True),
        ({"near": (X,)}, {}, "", 2, "x", True),
        ({"near": (X, Y)}, {"near": ((*X[:4], "b"), Y)}, "", 2, "x", True),
        ({"near": (X, X, Y)}, {"near": (X, Y)}, "", 2, "x", True),
        ({}, {"parents": ("g1",)}, "", 2, "", True),
        ({"parents": ("g1", "g2")}, {"parents": ("g1",)}, "", 2, "", True),
        ({"parents": ("g1",), "linked": [*LINKED[:2], (None, 2)]}, {}, "c", 4, "", False),
        ({"level": 1, "guests": ("a",)}, {"level": 1}, "", 0, "", False),
    ],
)
def test_a_difference_is_one_edit_that_writes_no_more_than_it_must(
    old, new, link, cost, near, only_around
):
    edit, edits, renewed = edits_for(old, new)
    only_title = only_around or (not old and "profile" in new)
    moves = old.get("parents", ()) != new.get("parents", ()) and not near
    assert edits == [Edit(*edit[:3], frozenset(link), cost, only_around, only_title, moves)]
    assert renewed == set(near)


@pytest.mark.parametrize("level", [{}, {"level": 1}])
def test_what_is_as_it_should_be_needs_none(level):
    same = level | {"parents": ("g1",)}
    assert edits_for(same | {"near": (Y, X)}, same | {"near": (X, Y)})[1:] == ([], set())


def test_a_polished_edge_is_replaced_unless_its_ends_and_flag_are_right():
    wanted = wanted_for("abc", "cd")
    wanted.tables["polished"]["observed"] = np.array([0, 1, 1, 0], bool)
    found = {"ab": False, "ac": False, "cb": True, "cd": None, "az": True}

    plan = Held(rows={"polished": {ends: (*ends, flag) for ends, flag in found.items()}}).plan(
        wanted
    )

    assert added(plan, "polished") == [("a", "c", 1), ("b", "c", 1), ("c", "d", 0)]
    assert plan.differences["polished"].remove == ["ac", "cb", "cd", "az"]


def test_the_history_names_both_parties_to_a_split():
    first = Held().plan(wanted_for("abcdefg"))
    plan = Held().after(first).plan(wanted_for("abcd", "efg"), generation=2)
    old, new = first.ids[0], plan.new[0].cluster.id
    assert {c.cluster_id: (c.kind, c.related) for c in plan.changes} == {
        old: ("changed", (new,)),
        new: ("split", (old,)),
    }


@pytest.mark.parametrize(
    ("linked", "joined", "left"), [("xyz", "", ""), ("xbc", "xyz", "abc"), ("axy", "xyz", "abc")]
)
def test_a_cluster_continues_under_new_keys_only_if_all_its_nodes_have_them(linked, joined, left):
    changes = (
        Held({"id": NEW}, {"id": [(key, 2) for key in linked]}).plan(wanted_for("xyz")).changes
    )
    assert "".join(key for change in changes for key in change.joined) == joined
    assert "".join(key for change in changes for key in change.left) == left


def test_only_the_jobs_own_labels_are_changed_and_only_where_they_differ():
    wanted, job = wanted_for("abcde"), job_of(output={"node_property": "group"})
    (new,) = Held().plan(wanted).ids
    labels = {key: (key, value) for key, value in zip("abce", (new, "old", None, new), strict=True)}
    held = Held(rows={"labels": labels, "polished": {}})
    placed = replace(wanted, tables={"labels": Table(node=np.arange(4), cluster=np.zeros(4, int))})

    plan, turned_off = (held.plan(each, job) for each in (placed, wanted))

    labels = plan.differences["labels"]
    assert (added(plan, "labels"), labels.add["old"].tolist()) == (
        [("b", new), ("d", new)],
        ["old", None],
    )
    assert (labels.remove, labels.foreign.tolist()) == ([("e", new)], [2])
    assert [handle for handle, _ in turned_off.differences["labels"].remove] == list("abe")


def test_the_statement_is_told_to_keep_just_what_is_not_written_anew():
    part = Draft(begin_run("job"), None, None, [], None, {key: key.upper() for key in "abc"}, None)
    edited = edit_row(part, Edit(0, NEW, (2, 2, 2), frozenset("c"), 2))
    assert (edited["handles"], edited["kept"]) == ([None, None, "C"], {"a": 2, "b": 2})
