"""What the page says of two nodes, held against `Clustering.explain`."""

import re
from itertools import combinations
from random import Random

import pandas as pd
import pytest

import microclust_core as mc
from microclust_core.cli.trade_network import trade_network
from tests.explorer.browsing import pair_view

TRADES = trade_network(group_count=10, loners=12).trades
ENDS = tuple(zip(*TRADES, strict=True))
KEYS = sorted({key for edge in TRADES for key in edge})
PARTNERS = {key: [b for a, b in TRADES if a == key] for key in ENDS[0]}

_SAID = """async (views) => {
    const said = [];
    const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
    const subjects = (title) =>
        [...document.querySelectorAll(`[aria-label^="${title}"] td:first-child a`)]
            .map((a) => decodeURIComponent(a.hash.split(/[/?]/)[2]));
    for (const view of views) {
        await new Promise((shown) => {
            addEventListener("hashchange", shown, { once: true });
            location.hash = view;
        });
        for (const button of document.querySelectorAll("main button"))
            if (/ more$/.test(button.textContent) && !button.closest("[hidden]")) button.click();
        said.push({
            verdict: texts(".lead")[0],
            reasons: texts(".reasons li"),
            parts: subjects("Where they meet"),
            partners: subjects("Shared "),
            decisions: texts("[aria-label=Decisions] td:first-child .key"),
            ranks: texts(".even tr:is(:nth-child(3), :nth-child(4)) td:nth-child(2)"),
        });
    }
    return said;
}"""


def decided():
    graph = mc.Graph.from_edges(*ENDS)
    a, b, c, d = (each.members for each in mc.cluster(graph).clusters[:4])
    together = [[a[0], b[-1]], [b[-1], c[-1]]]
    return mc.cluster(graph, levels="auto", together=together, apart=[d[1:3]], exclude=[d[3]])


def combined():
    random = Random(0)
    owners = {
        key: [f"fund {at // 5}", f"fund {random.randrange(40)}"] for at, key in enumerate(KEYS)
    }
    cities = {key: random.choice(["Lyon", "Graz", "n/a"]) for key in KEYS}
    signals = {"trade": mc.Graph.from_edges(*ENDS), "owners": owners, "city": cities}
    return mc.cluster(mc.Graph.combine(signals, supporting=["city"]))


RESULTS = {
    "decisions": decided,
    "signals": combined,
    "direction": lambda: mc.cluster(mc.Graph.from_edges(*ENDS, direction="out")),
    "two sides": lambda: mc.cluster(
        mc.Graph.from_edges(ENDS[0], [f"of {key}" for key in ENDS[1]], two_sided=True)
    ),
    "records": lambda: mc.cluster(mc.Graph.from_records(PARTNERS)),
}


def some_pairs(result, count):
    """Decided ones, mates, those with one label, neighbours, and any two."""
    random, places = Random(1), result.placements()
    keys = sorted(set(places["member"]) & set(KEYS))
    decided_keys = sorted({key for each in result._result.decisions for key in each.keys})
    mates = [
        pair for _, own in places.groupby("cluster")["member"] for pair in combinations(own, 2)
    ]
    kinds = mates, TRADES, list(combinations(keys, 2))
    drawn = [pair for own in kinds for pair in random.sample(sorted(own), count)]
    pairs = dict.fromkeys([*combinations(decided_keys, 2), *drawn])
    return [pair for pair in pairs if set(pair) <= {*keys, *decided_keys}]


def rank_of(other, ranking, column):
    first = ranking.head(10).reset_index()
    found = first[first[column] == other]
    texts = (f"rank {at + 1}, score {score:g}" for at, score in found["score"].items())
    return next(texts, None)


def assert_says_as_explained(explorer, result, pairs):
    places = result.placements().groupby("member")["cluster"].agg(set)
    said = explorer.frame.evaluate(_SAID, [pair_view(*pair) for pair in pairs])
    for (key, other), page in zip(pairs, said, strict=True):
        why, text = result.explain(key, other), " ".join(page["reasons"])
        assert page["verdict"].startswith("They are together") == why.together, why
        shared = places.get(key, set()) & places.get(other, set())
        assert set(page["parts"][: len(shared)]) == shared >= set(why.clusters), why
        assert ("same" in page["verdict"]) == (bool(shared) and not why.together), why
        assert shared or not why.same_label, why
        assert ("They have an edge" in text) == why.linked, why
        assert [e.removeprefix("item:") for e in page["partners"]] == list(why.shared_partners), why
        assert ("did not join them" not in text) == why.polished, why
        assert ("But a later step" in text) == (why.polished != why.together), why
        found = (
            re.fullmatch(r"By (.+?), they (?:share (.+)|are linked)\.", e) for e in page["reasons"]
        )
        signals = {e[1]: set(e[2].split(" · ")) if e[2] else set() for e in found if e}
        assert signals == {name: set(items) for name, items in why.signals.items()}, why
        # Only a second run finds a decision on a third node that has moved one of these two.
        if page["decisions"] or why.step != "decision":
            assert sorted(page["decisions"]) == list(why.decisions), why
        else:
            assert ", or a decision," in text or why.polished == why.together, why
    for (key, other), page in list(zip(pairs, said, strict=True))[::6]:
        peers = result.peers(key)
        # Python's list goes on with the mates that the walk missed, and the page's does not.
        peers = peers[(peers["score"] > 0) | pd.notna(peers.get("decision"))]
        rankings = (peers, "peer"), (result.likely_links(key), "target")
        for shown, ranking in zip(page["ranks"], rankings, strict=True):
            assert shown == (rank_of(other, *ranking) or "not in the first ten")


@pytest.mark.parametrize(
    ("kind", "count"),
    [("decisions", 4), *(pytest.param(k, 40, marks=pytest.mark.long) for k in RESULTS)],
)
def test_the_page_says_of_any_two_what_explain_does(explore, tmp_path, kind, count):
    result = RESULTS[kind]()
    result.to_html(tmp_path / "page.html")
    explorer = explore(tmp_path / "page.html", "#/compare")

    assert_says_as_explained(explorer, result, some_pairs(result, count))


@pytest.mark.long
def test_two_are_chosen_by_keyboard_and_a_wrong_key_is_named(explore, tmp_path, page):
    mc.cluster(mc.Graph.from_edges([*"aab"], [*"bcc"])).to_html(tmp_path / "page.html")
    explorer = explore(tmp_path / "page.html", "#/compare")

    for place, key, title in (("first", "a", "a and another"), ("second", "c", "a and c")):
        page.get_by_label(f"Choose the {place} node").fill(key)
        page.keyboard.press("Enter")
        explorer.shows(title)

    assert explorer.text("pre") == "print(result.explain('a', 'c'))"
    explorer.go(pair_view("a", "a")).shows("a and another")
    assert "no node x" in explorer.go(pair_view("a", "x")).text()
