import hashlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microclust_core.data.graphs.graph import graph_of_edges
from microclust_core.data.results.result import Nodes
from microclust_core.refresh import steps
from microclust_core.refresh.planning.wanted import wanted_of
from tests.integration.support.graphs import job_of
from tests.refresh.results import Held, extract_of, spelt, wanted_for

SOURCES = st.lists(st.sets(st.sampled_from("abcdefghij"), min_size=2, max_size=5), max_size=5)


def new_ids(plan):
    return [edit.cluster.id for edit in plan.new]


@given(st.lists(SOURCES, min_size=1, max_size=4))
def test_plans_lead_to_the_result_and_their_changes_tell_the_whole_story(nights):
    held, story, ended = Held(), {}, set()
    for generation, groups in enumerate(nights, 1):
        wanted = wanted_for(*groups)
        plan = held.plan(wanted, generation=generation)
        held = held.after(plan)
        for change in plan.changes:
            members = story.pop(change.cluster_id, set()) - set(change.left) | set(change.joined)
            story |= {change.cluster_id: members} if members else {}

        assert story == {name: set(each.members) for name, each in held.clusters.items()}
        assert sorted(map(sorted, story.values())) == sorted(
            list(edit.cluster.members) for edit in spelt(wanted)
        )
        assert {edge[:2] for edge in held.rows["polished"].values()} == {
            (a, b) for group in groups for a in group for b in group if a < b
        }
        assert held.plan(wanted).is_empty
        assert ended.isdisjoint(story)
        ended.update(plan.ended)


def test_ids_are_the_same_in_any_database_and_differ_between_jobs():
    def ids(job):
        return new_ids(Held().plan(wanted_for("abc", "xyz"), job_of(job)))

    assert ids("one") == ids("one")
    assert set(ids("one")).isdisjoint(ids("other"))


@pytest.mark.parametrize(
    ("partition", "text"),
    [(None, '["job", 5, ["a", "b", "c"]]'), (7, '["job", 7, 5, ["a", "b", "c"]]')],
)
def test_an_id_is_made_of_the_job_the_switch_and_the_members(partition, text):
    plan = Held().plan(wanted_for("abc"), job_of("job"), 5, partition)
    assert new_ids(plan) == [hashlib.sha256(text.encode()).hexdigest()[:16]]


def test_when_keys_change_type_everything_is_replaced():
    held = Held().after(Held().plan(wanted_for("123")))
    plan = held.plan(wanted_for([1, 2, 3]), generation=2)
    assert (len(plan.new), len(plan.ended), len(plan.differences["polished"].remove)) == (1, 1, 3)


def test_without_a_missing_node_clusters_may_coincide_or_be_too_small():
    job = job_of(source={"display": "name"})
    (edit,) = spelt(wanted_for("abcx", "abcy", "xpq", missing={"x", "y"}), job)
    assert (edit.cluster.members, edit.ties) == (("a", "b", "c"), (2, 2, 2))
    assert edit.cluster.name == "No. 0, b, No. 2"


def test_under_a_direction_a_missing_member_takes_no_tie_from_the_others():
    """Ties lead to partners, so a link from the deleted node to a member never counted."""
    pairs = [a + b for a in "abcd" for b in "xyz"] + ["da"]
    graph = graph_of_edges(*zip(*pairs, strict=True), direction="out")
    job = job_of(source={"direction": "out"}, clustering={"threshold": 0.5, "min_common": 2})
    extract = extract_of("abcd", "xyz")
    extract.parts[0] = replace(extract.only, links=graph.rows)

    (edit,) = spelt(wanted_of(steps.cluster(job, extract).only.result, job, {"d"}), job)

    assert (edit.cluster.members, edit.ties) == (("a", "b", "c"), (3, 3, 3))
    assert (edit.cluster.partners, edit.cluster.density) == (("x", "y", "z"), 1)


@pytest.mark.parametrize(
    ("records", "members", "items"),
    [
        ({"relationships": "BUYS"}, "abcxy", ("x", "y")),
        ({"property": "products"}, "abc", ("Tea", "Jam")),
    ],
)
def test_a_two_sided_cluster_lists_item_nodes_by_key_and_other_items_by_value(
    records, members, items
):
    job = job_of(source={"relationships": None, "records": records | {"two_sided": True}})
    extract = extract_of(*(a + b for a in "abc" for b in "xy"))
    nodes, is_item = Nodes([None, None, None, "Tea", "Jam"]), np.arange(5) > 2
    extract.parts[0] = replace(extract.only, nodes=nodes, is_item=is_item)

    wanted = wanted_of(steps.cluster(job, extract).only.result, job)

    (edit,) = spelt(wanted, job)
    assert (edit.cluster.members, edit.cluster.items) == (tuple(members), items)
    assert set(wanted.keys[wanted.tables["polished"]["other"]]) == set(members) - {"a", "x"}
