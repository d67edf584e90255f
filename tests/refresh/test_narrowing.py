"""Digests notice whatever is published, and a plan from them misses nothing."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from microclust_core.model.digests import Kept
from microclust_core.model.hashes import hashes_of
from microclust_core.model.plan import Label, Published, PublishedCluster
from microclust_core.refresh import steps
from microclust_core.refresh.comparing import nightly_share
from microclust_core.refresh.hashing import Hashed
from microclust_core.refresh.narrowing import Narrowed
from microclust_core.refresh.plan import make_plan
from microclust_core.refresh.target import target_of
from tests.integration.places import departments, placing_job
from tests.refresh.results import NOTHING, extract_of

JOB = placing_job(source={"display": "name", "describe": True})


@cache
def result():
    found = steps.cluster(JOB, extract_of(*departments())).only
    return replace(found, handles=found.keys, marks=hashes_of(found.keys))


def hashed(**changes):
    return Hashed(target_of(replace(result(), **changes), JOB))


@cache
def first_plan():
    return make_plan("job", NOTHING, hashed().target)


def output():
    """All that the first plan leaves in a database."""
    found = [
        PublishedCluster(
            name, g.name, len(g.members), g.density, list(g.members), [], [], level=g.level
        )._replace(
            linked=list(g.members) * (g.level is None),
            ties=list(g.ties),
            guests=g.guests,
            near=g.near,
            parents=(g.parent,) if g.parent else (),
        )
        for name, g in first_plan().new.items()
    ]
    edges = [column.tolist() for column in first_plan().polished_to_add]
    return Published(
        1,
        [each for each in found if each.level is None],
        *edges,
        list(map(str, zip(*edges, strict=True))),
        groups=[each for each in found if each.level is not None],
        accounts={name: group.account for name, group in first_plan().new.items()},
    )


def labels():
    homes = first_plan().ids[hashed().target.homes]
    return [Label(key, key, home) for key, home in zip(result().keys, homes, strict=True)]


def narrowed(share, now=None, **entries):
    digests = hashed().after(first_plan())
    digests = digests._replace(clusters=digests.clusters._replace(**entries))
    return Narrowed(now or hashed(), Kept(digests, 0), share)


def plan_by(narrow, published):
    sound = narrow.without_share(published)
    return sound and narrow.plan("job", sound, None)


def test_a_name_or_the_evidence_of_a_place_sways_the_digests_of_those_that_show_it():
    keys, places = result().keys.tolist(), result().hierarchy.places
    strength = places.strength * np.where(result().keys == "0z", 0.5, 1)
    weaker = result().hierarchy._replace(places=places._replace(strength=strength))
    renamed = [
        "Renamed" if key == "0a2" else old for key, old in zip(keys, result().displays, strict=True)
    ]

    for now, count in ((hashed(displays=renamed), 2), (hashed(hierarchy=weaker), 1)):
        narrow = narrowed(0, now)
        differing = [first_plan().new[name] for name in narrow.differing_ids]
        assert narrow.without_share(output()).accounts.keys() == set(narrow.differing_ids)
        assert ["0a2" in group.members for group in differing] == [True] * count


def test_a_flipped_flag_has_the_edges_of_one_node_read_and_no_others():
    observed = result().observed.copy()
    observed[7] ^= True
    narrow = narrowed(0, hashed(observed=observed))

    plan = plan_by(narrow, output())

    assert narrow.starts_to_read() == [result().keys[result().smaller[7]]]
    assert (plan.polished_to_add.edge_count, len(plan.polished_to_remove)) == (1, 1)
    assert 0 < narrow.part_to_read < 0.1


@pytest.mark.parametrize("column", ["parents", "accounts"])
def test_a_cluster_that_is_not_read_still_follows_its_group_above_and_its_title(column):
    entries = hashed().after(first_plan()).clusters
    at, values = np.flatnonzero(entries.parents != b"")[0], getattr(entries, column).copy()
    values[at] = 1
    narrow = narrowed(0, **{column: values})
    narrow.trusted = narrow.trusted._replace(same_subjects=False)

    (edit,) = plan_by(narrow, output()).edits

    assert (edit.id, edit.only_around) == (entries.ids[at].decode(), column == "parents")
    assert edit.group == first_plan().new[edit.id]


def test_damage_in_the_share_is_found_and_a_sound_output_needs_nothing():
    sound = output()
    first, *others = sound.clusters
    retitled = {first.id: {**sound.accounts[first.id], "title": "wrong"}}
    damage = (
        {"clusters": others},
        {"clusters": [first._replace(name="wrong"), *others]},
        {"accounts": {**sound.accounts, **retitled}},
        {"polished_observed": [None, *sound.polished_observed[1:]]},
    )

    assert plan_by(narrowed(1), sound).is_empty
    assert [plan_by(narrowed(1), replace(sound, **each)) for each in damage] == [None] * 4


def test_what_differs_is_no_damage_though_it_lies_in_the_share():
    assert plan_by(narrowed(1, hashed(observed=~result().observed)), output()).polished_to_remove


def test_a_label_that_names_another_id_is_read_again():
    narrow, ids = narrowed(0), first_plan().ids.copy()
    wanted = [label.key for label in labels() if label.id == ids[0]]
    ids[0] = "0" * 16

    assert narrow.labels_to_read(replace(first_plan(), ids=ids)) == wanted != []


def test_labels_in_the_share_are_compared_and_those_of_nodes_that_left_are_removed():
    def plan_with(share, found):
        narrow = narrowed(share)
        plan = plan_by(narrow, output())
        narrow.labels_to_read(plan)
        return narrow.with_labels(plan, found, len(labels()))

    first, *others = labels()
    left = Label("handle", None, first.id)

    assert plan_with(1, labels()).is_empty
    assert plan_with(1, [first._replace(id="other"), *others]) is None
    assert plan_with(0, [first, left]).labels_to_remove == [left]


@pytest.mark.parametrize("name", [7, "short", "ü" * 16])
def test_an_id_of_someone_elses_leaves_no_digests(name):
    ids = first_plan().ids.copy()
    ids[0] = name
    assert hashed().after(replace(first_plan(), ids=ids)) is None


def test_nobody_is_a_guest_in_the_groups_above_their_own_home():
    groups = make_plan("job", NOTHING, hashed().target).new.values()
    assert {group.level for group in groups} == {None, 0, 1}
    assert [group.guests for group in groups] == [()] * len(groups)


def test_the_nightly_share_counts_all_that_is_published(monkeypatch):
    monkeypatch.setattr("microclust_core.refresh.comparing._ALWAYS_COMPARED", 50)
    published = output()
    links = sum(len(each.linked) + len(each.near) for each in published.clusters + published.groups)

    share = nightly_share(JOB, hashed().target)

    assert share == 50 / (links + len(published.polished_handles) + len(labels()))
