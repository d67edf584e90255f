from collections import Counter

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import microclust_core as mc
from microclust_core.profiling import profiles_of
from tests.engine.placing.graphs import KINDS, edge_lists, graph_of
from tests.profiling.teams import described, each, teams


def test_a_cluster_that_is_mostly_one_industry_has_it_in_its_title_however_small():
    draws = np.random.default_rng(1)
    trades = np.where(draws.random(600) < 0.6, np.arange(600) // 3 % 6, draws.integers(6, size=600))
    _, clusters = described(3, trade=[f"trade {n}" for n in trades])
    for cluster in clusters:
        ((trade, count),) = Counter(trades[list(cluster.members)]).most_common(1)
        assert cluster.title.startswith(f"trade {trade} (" if count > 1 else cluster.name)


def test_equal_titles_are_told_apart_by_a_member_that_has_the_trait():
    _, clusters = described(8, trade=["x", *["Banks"] * 15, *each("abcdef", 8)])
    assert [cluster.title for cluster in clusters[:3]] == ["Banks (1)", "Banks (8)", "a"]


def test_equal_names_are_told_apart_too():
    frame = pd.DataFrame({"name": ["Acme"] * 12, "trade": "x"})
    titles = [k.title for k in teams(4, 3).describe(frame, display="name").clusters]
    assert titles == [f"Acme, Acme, Acme{number}" for number in ("", " #2", " #3", " #4")]


@settings(max_examples=20)
@given(edge_lists(), KINDS, st.booleans(), st.integers(0, 99))
def test_titles_are_unique_need_no_order_and_stay_if_nothing_changes(edges, kind, bare, seed):
    result = mc.cluster(graph_of(edges, kind), levels="auto")
    homes = pd.factorize(result.labels().groupby(level=0).first().reindex(range(120)))[0]
    frame = pd.DataFrame({"trade": [f"t{n % 4}" for n in homes], "size": homes * 1.5})
    one, other = (
        result.describe(None if bare else each)
        for each in (frame, frame.sample(frac=1, random_state=seed))
    )
    for level, same in zip(one.levels, other.levels, strict=True):
        assert [(k.title, k.profile) for k in level] == [(k.title, k.profile) for k in same]
        assert len({k.title for k in level}) == len(level)
    subjects = one._population.subjects(one._result.memberships)
    first = profiles_of(subjects, {})
    assert profiles_of(subjects, {}, [each.basis for each in first.profiles]) == first


def titles_by_night(*nights):
    """Of a cluster of ten, whose members' trades are letters."""
    earlier = []
    for trades in nights:
        result, _ = described(10, trade=[*trades, *each("ABCDEFGHI", 10), *"xy" * 5])
        profiles, _ = profiles_of(
            result._population.subjects(result._result.memberships), {}, earlier
        )
        earlier = [profile.basis for profile in profiles]
        yield next(
            a.title for a, k in zip(profiles, result.clusters, strict=True) if 0 in k.members
        )


def test_a_title_stays_while_it_is_true_and_no_longer():
    nights = ["xxxxxyyyyz", "xxxxyyyyyz", "xxxxyyyyyy", "yyyyabcdef", "abcdefghij"]
    titles = [title.partition(" (")[0] for title in titles_by_night(*nights)]
    assert titles == ["x", "x", "y", "y", "0, 1, 2"]
    assert next(titles_by_night(nights[1])).startswith("y")


def test_a_damaged_basis_only_costs_the_memory():
    result, _ = described(6, trade=each("abcd", 6))
    subjects = result._population.subjects(result._result.memberships)
    assert profiles_of(subjects, {}, ["{", 7, "[1, 2, 3, 4]", "null"]) == profiles_of(subjects, {})
