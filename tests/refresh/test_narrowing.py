"""Digests notice whatever is published, and a plan from them misses nothing."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from microclust_core.data.hashes import hashes_of
from microclust_core.data.runs.digests import Kept
from microclust_core.data.tables import Table
from microclust_core.outputs import LABELS, POLISHED
from microclust_core.refresh import steps
from microclust_core.refresh.planning.auditing import nightly_share
from microclust_core.refresh.planning.hashing import Hashed
from microclust_core.refresh.planning.narrowing import Narrowed
from microclust_core.refresh.planning.wanted import wanted_of
from tests.integration.support.places import departments, placing_job
from tests.refresh.results import Held, extract_of

JOB = placing_job(source={"display": "name", "describe": True})


@cache
def result():
    found = steps.cluster(JOB, extract_of(*departments())).only.result
    return replace(
        found, nodes=found.nodes._replace(handles=found.keys, fingerprints=hashes_of(found.keys))
    )


def hashed(**changes):
    return Hashed(wanted_of(replace(result(), **changes), JOB), JOB)


def with_column(table, column, values):
    return hashed(
        tables=result().tables | {table: Table(result().tables[table], **{column: values})}
    )


@cache
def first_plan():
    return Held().plan(hashed().wanted, JOB)


def output():
    """All that the first plan leaves in a database."""
    return Held().after(first_plan())


def narrowed(share, now=None, **entries):
    digests = hashed().after(first_plan())
    digests = digests._replace(clusters=digests.clusters._replace(**entries))
    return Narrowed(now or hashed(), Kept(digests, 0), share, JOB.output.tables)


def only(held, ids, wanted):
    clusters = {name: each for name, each in held.clusters.items() if name in ids}
    near = {handle: row for handle, row in held.rows["near"].items() if row[1] in ids}
    return replace(held, clusters=clusters, rows=held.rows | {"near": near}).found(wanted, JOB)


def plan_by(narrow, held):
    """From just the clusters that it asks for."""
    bases = {name: held.clusters[name].profile for name in narrow.ids_to_profile()}
    return narrow.plan(only(held, narrow.differing_ids, narrow.wanted), 2, None, titled_by=bases)


def is_sound(narrow, held):
    found = only(held, narrow.sample.ids, narrow.wanted)
    return narrow.sample.is_sound(JOB, found, narrow.differing)


def test_a_name_or_the_evidence_of_a_place_sways_the_digests_of_those_that_show_it():
    near, nodes = result().tables["near"], result().nodes
    strength = near["strength"] * np.where(result().keys[near["node"]] == "0z", 0.5, 1)
    shown = zip(result().keys.tolist(), nodes.displays, strict=True)
    renamed = nodes._replace(displays=["Renamed" if key == "0a2" else old for key, old in shown])

    for now, count in ((hashed(nodes=renamed), 2), (with_column("near", "strength", strength), 1)):
        differing = [output().clusters[name] for name in narrowed(0, now).differing_ids]
        assert ["0a2" in each.members for each in differing] == [True] * count


def test_a_flipped_flag_has_the_edges_of_one_node_read_and_no_others():
    edges = result().tables["polished"]
    narrow = narrowed(
        0,
        with_column("polished", "observed", edges["observed"] ^ (np.arange(edges.row_count) == 7)),
    )

    difference = plan_by(narrow, output()).differences["polished"]

    assert narrow.starts_to_read(POLISHED) == [result().keys[edges["node"][7]]]
    assert (difference.add.row_count, len(difference.remove)) == (1, 1)
    assert 0 < narrow.part_to_read < 0.1


@pytest.mark.parametrize("column", ["parents", "profiles"])
def test_a_cluster_that_is_not_read_still_follows_its_group_above_and_its_title(column):
    entries = hashed().after(first_plan()).clusters
    at, values = np.flatnonzero(entries.parents != b"")[0], getattr(entries, column).copy()
    values[at] = 1
    subjects = entries.subjects + (np.arange(len(values)) == at)
    narrow = narrowed(0, subjects=subjects, **{column: values})

    (edit,) = plan_by(narrow, output()).edits

    assert (edit.cluster.id, edit.only_around) == (entries.ids[at].decode(), column == "parents")
    assert edit.cluster == output().clusters[edit.cluster.id]


def test_damage_in_the_share_is_found_and_a_sound_output_needs_nothing():
    damaged = [output() for _ in range(12)]
    name, first = next(iter(output().clusters.items()))
    del damaged[0].clusters[name]
    damaged[1].clusters[name] = first._replace(name="wrong")
    damaged[2].clusters[name] = first._replace(profile={**first.profile, "title": "wrong"})
    damaged[3].memberships[name].pop()
    for held, rows in ((damaged[4], "polished"), (damaged[5], "near")):
        handle, row = next(iter(held.rows[rows].items()))
        held.rows[rows][handle] = (*row[:2], None, *row[3:])
    damaged[6].clusters[name] = first._replace(members=first.members[::-1])
    damaged[7].clusters[name] = first._replace(parents=())
    for held, ties in ((damaged[8], 99), (damaged[9], "text")):
        held.memberships[name][0] = (held.memberships[name][0][0], ties)
    damaged[10].memberships[name][0] = ("stranger", output().memberships[name][0][1])
    damaged[11].rows["labels"]["p"] = ("p", "other")

    assert plan_by(narrowed(1), output()).is_empty
    assert is_sound(narrowed(1), output())
    assert [is_sound(narrowed(1), each) for each in damaged] == [False] * 12


def test_what_differs_is_no_damage_though_it_lies_in_the_share():
    flipped = with_column("polished", "observed", ~result().tables["polished"]["observed"])
    assert plan_by(narrowed(1, flipped), output()).differences["polished"].remove
    assert is_sound(narrowed(1, flipped), output())


def test_a_label_that_names_another_id_is_read_again():
    ids = first_plan().ids.copy()
    wanted = [key for key, value in output().rows["labels"].values() if value == ids[0]]
    ids[0] = "0" * 16
    assert result().keys[narrowed(0).choose(LABELS, ids)].tolist() == wanted != []


def test_the_labels_of_nodes_that_left_are_removed():
    narrow, held, some_id = narrowed(0), output(), first_plan().ids[0]
    plan = plan_by(narrow, held)
    held.rows["labels"] |= {"left": (None, some_id)}

    narrow.choose(LABELS, plan.ids)
    narrow.add(plan, LABELS, held.found(narrow.wanted, JOB).tables["labels"])

    assert plan.differences["labels"].remove == [("left", some_id)]


@pytest.mark.parametrize("name", [7, "short", "ü" * 16])
def test_an_id_of_someone_elses_leaves_no_digests(name):
    ids = first_plan().ids.copy()
    ids[0] = name
    assert hashed().after(replace(first_plan(), ids=ids)) is None


def test_nobody_is_a_guest_in_the_groups_above_their_own_home():
    clusters = output().clusters.values()
    assert {each.level for each in clusters} == {None, 0, 1}
    assert [each.guests for each in clusters] == [()] * len(clusters)


def test_the_nightly_share_is_larger_for_a_small_output():
    assert [nightly_share(JOB, size) for size in (0, 5_000, 10_000, 10**6)] == [
        None,
        None,
        0.25,
        0.02,
    ]
