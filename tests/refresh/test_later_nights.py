"""On a graph with several levels, a plan from digests is the plan from everything."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from microclust_core.data.hashes import hashes_of
from microclust_core.data.results.result import Nodes
from microclust_core.data.runs.digests import Kept
from microclust_core.refresh import steps
from microclust_core.refresh.planning.hashing import Hashed
from microclust_core.refresh.planning.narrowing import Narrowed
from microclust_core.refresh.planning.wanted import wanted_of
from microclust_core.store.publishing.levels import Group, _add_up, groups_of_nodes
from tests.integration.support.places import placing_job
from tests.refresh.results import Held, extract_of

TEAMS = 3**5


def groups_of(night):
    """Teams in a tree of threes, some with a guest. Each night some members are other ones."""
    rng, news = random.Random(0), random.Random(night)
    teams = [[f"t{team:03}{member}" for member in "abcde"] for team in range(TEAMS)]
    links = []
    for width, count in ((1, 4), (3, 5), (9, 6), (27, 7)):
        for first in range(0, TEAMS, 3 * width):
            parts = [teams[at : at + width] for at in range(first, first + 3 * width, width)]
            for one, other in combinations(parts, 2):
                ends = [
                    [rng.choice(rng.choice(part)) for part in (one, other)] for _ in range(count)
                ]
                links += ends
    for team in rng.sample(teams, 12):
        team.append(rng.choice(teams)[0])
    renamed = {news.choice(team): f"n{night}{at}" for at, team in enumerate(news.sample(teams, 6))}
    return [{renamed.get(key, key) for key in group} for group in (*teams, *links)]


def wanted_on(night, job, has_columns):
    extracted = extract_of(*map(sorted, groups_of(night)))
    keys = extracted.only.keys
    columns = {
        "trade": [f"trade {key[2:4]}" if key[-1] != "e" else "other" for key in keys],
        "size": [float(int(key[1:3]) + night * (key == "t007a")) for key in keys],
    }
    nodes = Nodes(list(keys), columns if has_columns else None, keys, hashes_of(keys))
    extracted.parts[0] = replace(extracted.only, nodes=nodes)
    return wanted_of(steps.cluster(job, extracted).only.result, job)


def briefly(held, ids):
    """As a night reads it."""
    clusters = {
        name: each._replace(members=()) if (each.level or 0) > 1 else each
        for name, each in held.clusters.items()
        if name in ids
    }
    return replace(held, clusters=clusters)


@pytest.mark.parametrize("has_columns", [True, False])
def test_titles_and_groups_come_out_as_if_all_had_been_read(has_columns):
    job = placing_job(source={"display": "name", "describe": True})
    wanted = wanted_on(0, job, has_columns)
    plan = Held().plan(wanted, job)
    held, digests = Held().after(plan), Hashed(wanted, job).after(plan)
    assert wanted.levels[-1] >= 3
    for night in (1, 2):
        wanted = wanted_on(night, job, has_columns)
        hashed, whole = Hashed(wanted, job), held.plan(wanted, job, night + 1)
        narrow = Narrowed(hashed, Kept(digests, 0), 0, job.output.tables)
        bases = {name: held.clusters[name].profile for name in narrow.ids_to_profile()}
        found = briefly(held, narrow.differing_ids).found(wanted, job)

        plan = narrow.plan(found, night + 1, None, titled_by=bases)

        assert 0 < len(bases) < len(narrow.trusted.ids) - 20
        assert any(each.left and (each.level or 0) > 1 for each in plan.changes)
        assert sorted(plan.changes, key=str) == sorted(whole.changes, key=str)
        assert held.after(plan).clusters == held.after(whole).clusters
        assert all(np.array_equal(plan.digests[e], whole.digests[e]) for e in whole.digests)
        held, digests = held.after(whole), hashed.after(whole)

    above = next(each for each in found.stored if each.level == 2)
    stored = [each._replace(size=each.size + (each is above)) for each in found.stored]
    assert narrow.plan(replace(found, stored=stored), 4, None, titled_by=bases) is None


def test_the_levels_above_the_first_are_known_by_their_parts():
    job = placing_job()
    wanted = wanted_on(0, job, has_columns=False)
    listed = [
        Group(e.id, e.level, *(e.parents or [None]), e.size - len(e.guests), e.members, e.guests)
        for e in Held().after(Held().plan(wanted, job)).clusters.values()
        if e.level
    ]
    brief = [each._replace(members=None) if each.level > 1 else each for each in listed]

    assert any(each.guests for each in listed)
    assert np.array_equal(*(groups_of_nodes(wanted.keys, each) for each in (brief, listed)))
    assert (_add_up(brief), _add_up(brief[1:])) == (True, False)
