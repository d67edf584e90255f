import random
from itertools import chain, combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import microclust_core as mc
from microclust_core.data.results.decisions import consistent, decision_of
from microclust_core.engine import front

KEYS = [f"{team}{member}" for team in "abcde" for member in range(6)]


def pairs_of(seed):
    """Five teams, whose last members are loosely tied, in noise. Some keys are gone."""
    rng = random.Random(seed)
    keys = [key for key in KEYS if rng.random() > 0.1]
    chances = {pair: 0.03 + 0.9 * (pair[0][0] == pair[1][0]) for pair in combinations(keys, 2)}
    return [p for p, c in chances.items() if rng.random() < (c / 4 if p[1][1] == "5" else c)]


def graph_of(kind, seed):
    sources, targets = map(list, zip(*pairs_of(seed), strict=True))
    if kind == "weights":
        return mc.Graph.from_edges(
            sources, targets, weights=[1 + at % 5 for at in range(len(sources))]
        )
    if kind == "plain":
        return mc.Graph.from_edges(sources, targets)
    ends = sources + targets, targets + sources
    if kind == "direction":
        return mc.Graph.from_edges(*ends, direction="out")
    return mc.Graph.from_edges(ends[0], [key.upper() for key in ends[1]], two_sided=True)


def teams(*groups):
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    return mc.Graph.from_edges(*zip(*pairs, strict=True))


def members(result):
    return sorted("".join(each.members) for each in result.clusters)


_NEARBY = st.sampled_from([KEYS[:6], KEYS[3:10], KEYS[:14], KEYS])
_DECISIONS = st.builds(
    lambda kind, keys: decision_of(kind, keys[:1] if kind == "exclude" else keys),
    st.sampled_from(["together", "apart", "exclude", "freeze"]),
    _NEARBY.flatmap(
        lambda keys: st.lists(st.sampled_from(keys), min_size=2, max_size=4, unique=True)
    ),
)


@pytest.mark.parametrize("kind", ["plain", "weights", "direction", "two sides"])
@settings(max_examples=40)
@given(wishes=st.lists(_DECISIONS, min_size=1, max_size=10, unique=True), seed=st.integers(0, 99))
def test_any_consistent_decisions_hold_on_any_source_and_are_local(kind, wishes, seed):
    decisions, graph = consistent(wishes)[0], graph_of(kind, seed)
    plain = mc.cluster(graph, levels="auto")
    result = mc.Clustering(front.with_decisions(plain._result, decisions))
    sets, labels, places = result.to_sets(), result.labels(), result.placements()
    peers = {key: result.peers(key)["peer"].tolist() for key in labels.index if key.islower()}

    for each in decisions:
        keys = {key for key in each.keys if key in peers}
        own = places[places["member"].isin(keys)]
        if each.kind == "together" and len(keys) > 1:
            assert any(keys <= cluster for cluster in sets)
            assert labels[list(keys)].nunique(dropna=False) == 1
            assert all(keys - {key} <= set(peers[key][: len(KEYS) // 2]) for key in keys)
        elif each.kind == "apart":
            assert own["cluster"].is_unique
            assert all(keys.isdisjoint(peers[key]) for key in keys)
        elif each.kind == "exclude":
            assert own.empty
            assert not [key for key in keys if peers[key] or key in chain(*peers.values())]
        elif len(keys) > 1:
            assert keys in sets
    named = {key for each in decisions for key in each.keys}
    untouched = {each for each in plain.clusters if named.isdisjoint(each.members + each.items)}
    assert untouched <= set(result.clusters)
    assert all(len(level) for level in result.levels[1:])


def test_one_who_is_put_with_another_joins_its_cluster_and_is_marked():
    result = mc.cluster(teams("abcd", "efgh", "xy"), together=[["x", "a"]])

    assert members(result) == ["abcdx", "efgh"]
    rows = result.memberships().dropna()
    assert rows[["member", "ties"]].to_numpy().tolist() == [["x", 0]]
    assert result.peers("a").iloc[0][["peer", "decision"]].tolist() == ["x", *rows["decision"]]
    why = result.explain("x", "b")
    assert (why.step, why.decisions) == ("decision", tuple(rows["decision"]))
    assert "by decision, and not by the data" in str(why)


def test_two_without_a_cluster_make_one_of_their_own():
    assert members(mc.cluster(teams("abcd", "wx", "yz"), together=[["w", "z"]])) == ["abcd", "wz"]


def test_of_two_that_are_apart_the_better_tied_stays_or_else_the_first_named():
    graph = teams("abcde", "bcdef", "abcdeg", "fg")
    assert members(mc.cluster(teams("abcde"), apart=[["b", "a"]])) == ["bcde"]
    assert members(mc.cluster(graph, apart=[["a", "b"]], threshold=0.5)) == ["bcdefg"]


def test_a_cluster_that_becomes_too_small_ends_and_explain_names_the_cause():
    result = mc.cluster(teams("abc", "efgh"), exclude=["c"])

    assert members(result) == ["efgh"]
    assert "(exclude c)" in str(result.explain("a", "b"))
    assert result.assign([("c", "e"), ("c", "f"), ("n", "e")])["member"].tolist() == ["n"]


def test_a_decision_that_the_data_agrees_with_changes_nothing():
    graph = teams("abcd", "efgh")
    result = mc.cluster(graph, together=[["a", "b"]], apart=[["a", "e"]])

    assert result == mc.cluster(graph)
    assert "The data agrees" in str(result.explain("a", "b"))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"together": [["a", "b"]], "apart": [["b", "a"]]},
            r"apart b, a\) contradicts .*together a, b",
        ),
        ({"together": [["a", "b"], ["b", "e"]], "apart": [["a", "e"]]}, "a, b.* with .*b, e"),
        ({"together": [["a", "b"]], "exclude": ["a"]}, r"exclude a\) contradicts"),
        ({"together": ["a", "b"]}, r'as in together=\[\["a", "b"\]\]'),
        ({"exclude": "hub"}, r'as in exclude=\["a"\]'),
        ({"apart": [["a", "a"]]}, "two different keys"),
        ({"exclude": ["aa"]}, "no vertex 'aa'. Did you mean 'a'"),
    ],
)
def test_what_cannot_hold_is_refused(keywords, message):
    with pytest.raises(mc.InputError, match=message):
        mc.cluster(teams("abcd", "efgh"), **keywords)


def test_a_chain_is_refused_whichever_decision_comes_last():
    decisions = [decision_of("together", "ab"), decision_of("together", "cd")]
    decisions += [decision_of("apart", "ad"), decision_of("together", "bc")]
    for turn in range(4):
        *others, last = decisions[turn:] + decisions[:turn]
        kept, refused = consistent([*others, last])
        assert kept == others
        assert all(each.id in refused[last.id] for each in decisions)


def test_the_leaves_of_an_excluded_hub_keep_their_loose_group():
    star = mc.Graph.from_edges(["hub"] * 4, list("abcd"))
    labels = mc.cluster(star, exclude=["hub"], levels="auto").labels()
    assert (labels.dropna().index.tolist(), labels.nunique()) == (list("abcd"), 1)
