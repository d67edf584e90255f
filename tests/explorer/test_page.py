"""The page of a clustering in memory, in a real browser."""

from collections import Counter
from functools import partial
from itertools import combinations

import pytest
from playwright.sync_api import expect

import microclust_core as mc
from microclust_core.cli.trade_network import trade_network
from microclust_core.explorer import packing
from microclust_core.explorer.cypher import provenance_of_file
from microclust_core.explorer.page import write_page
from tests.explorer.browsing import AWKWARD, pair_view, view_of, write_named

NETWORK = trade_network(group_count=60, loners=40)
NAMES = {company.ticker: company.name for company in NETWORK.companies}


@pytest.fixture(scope="module")
def result():
    return mc.cluster(mc.Graph.from_edges(*zip(*NETWORK.trades, strict=True)))


@pytest.fixture(scope="module")
def trade(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("explorer") / "trade.html"
    write_named(result, NAMES, "trade", path)
    return path


@pytest.fixture(scope="module")
def bridge(result):
    """The company that is in the most clusters, and those clusters."""
    ((key, _),) = Counter(key for k in result.clusters for key in k.members).most_common(1)
    return key, [cluster for cluster in result.clusters if key in cluster.members]


def test_the_overview_has_the_results_figures_and_the_reason_for_its_settings(
    explore, trade, result
):
    explorer = explore(trade)

    memberships = Counter(key for cluster in result.clusters for key in cluster.members)
    assert explorer.figures() == {
        "Clusters": str(len(result.clusters)),
        "Coverage": f"{len(memberships) / len(NAMES):.0%}",
        "In several clusters": str(sum(count > 1 for count in memberships.values())),
        "Source edges": f"{len(NETWORK.trades):,}",
        "Polished edges": f"{result.polished.edge_count:,}",
    }
    sizes = Counter(cluster.size for cluster in result.clusters)
    bars = explorer.card("Cluster sizes").locator("title").all_text_contents()
    assert [int(bar.split()[0]) for bar in bars] == [
        sizes[size] for size in range(min(sizes), max(sizes) + 1)
    ]
    rounds = explorer.card("Edges by round").locator("title").all_text_contents()
    assert [bar.split()[-2] for bar in rounds] == [f"{n:,}" for n in result.polished.edges_by_round]
    tried = explorer.rows("Settings, and why")
    assert [row[-1] for row in tried] == [f"{c.score:,.0f}" for c in result.candidates]
    assert [row[0] for row in tried if "chosen" in row[0]] == [
        f"{result.settings.threshold} chosen"
    ]


def test_both_pictures_draw_the_same_nodes_with_their_true_edges(explore, trade, result, page):
    explorer = explore(trade)

    sides = zip(page.locator("figure").all(), (result.source, result.polished), strict=True)
    drawn = []
    for figure, graph in sides:
        numbers = figure.locator(".dot").evaluate_all("(all) => all.map((a) => +a.dataset.node)")
        drawn.append(keys := set(graph.keys[numbers]))
        lines = figure.locator(".strands").evaluate_all("(a) => a.map((p) => p.getAttribute('d'))")
        assert "".join(lines).count("M") == sum(set(edge) <= keys for edge in graph.edges()) > 0
    assert drawn[0] == drawn[1]
    assert f"{len(drawn[0])} of the {len(NAMES)} nodes" in explorer.text()


def test_the_keyboard_alone_leads_from_a_search_to_a_cluster_and_back(explore, trade, bridge, page):
    key, clusters = bridge
    explorer = explore(trade)

    page.keyboard.press("/")
    page.keyboard.type(" ".join(reversed(NAMES[key].upper().split())))
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    explorer.shows(NAMES[key])
    ids = explorer.subjects("Its clusters")
    assert len(ids) > 1
    assert sorted(ids) == sorted(cluster.id for cluster in clusters)

    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".kicker")).to_contain_text(ids[0])
    page.go_back()
    explorer.shows(NAMES[key])
    page.go_back()
    explorer.shows("trade")


def test_a_clusters_drawing_tells_its_edges_apart_and_all_in_it_is_a_link(
    explore, trade, result, bridge, page
):
    cluster = bridge[1][0]
    members, source = set(cluster.members), set(NETWORK.trades)
    explorer = explore(trade, view_of("cluster", cluster.id))

    pairs = set(combinations(cluster.members, 2))
    assert explorer.drawn_edges("observed") == len(pairs & source)
    assert (
        explorer.drawn_edges("inferred") == len(pairs & set(result.polished.edges()) - source) > 0
    )
    ties = Counter(b for edge in source for a, b in (edge, edge[::-1]) if a in members)
    partners = {key for key, count in ties.items() if count > 1} - members
    for button in explorer.card("Shared partners outside").get_by_role("button", name="more").all():
        button.click()
    assert set(explorer.subjects("Shared partners outside")) == partners
    overlapping = {k.id for k in result.clusters if members & set(k.members)} - {cluster.id}
    assert set(explorer.subjects("Overlapping clusters")) == overlapping

    for kind, wanted in (("member", members), ("partner", partners), ("overlap", overlapping)):
        page.locator(f".ring a.{kind} text").first.click()
        expect(page.locator(".kicker")).not_to_contain_text(cluster.id)
        assert explorer.text(".kicker .key") in wanted
        page.go_back()
        expect(page.locator(".kicker")).to_contain_text(cluster.id)


def test_the_table_sorts_turns_and_filters_and_its_address_keeps_all_that(
    explore, trade, result, page
):
    explorer = explore(trade, "#/clusters")
    loosest = [k.id for k in sorted(result.clusters, key=lambda k: (k.density, k.id))]

    page.get_by_role("link", name="Density").press("Enter")
    expect(page.locator("[aria-sort=descending]")).to_have_text("Density")
    page.keyboard.press("Enter")
    expect(page.locator("[aria-sort=ascending]")).to_have_text("Density")
    assert explorer.subjects() == loosest[:50]

    page.get_by_role("link", name="Next").click()
    expect(page.locator("tbody tr")).to_have_count(len(loosest) - 50)
    page.reload()
    explorer.shows(f"{len(loosest)} clusters")
    assert explorer.subjects() == loosest[50:]

    page.get_by_label("Size from").fill("15")
    page.keyboard.press("Enter")
    explorer.shows(f"{sum(k.size >= 15 for k in result.clusters)} clusters")


def test_going_back_returns_to_the_same_place_in_a_long_view(explore, trade, page):
    explorer = explore(trade, "#/clusters")
    last = page.locator("tbody a").last
    last.scroll_into_view_if_needed()
    depth = page.evaluate("scrollY")

    last.click()
    expect(explorer.card("Members")).to_be_visible()
    assert page.evaluate("scrollY") == 0
    page.go_back()

    expect(page.locator("[aria-sort]")).to_be_attached()
    assert page.evaluate("scrollY") == depth > 0


@pytest.mark.long
def test_going_back_finds_the_rows_and_the_focus_as_they_were_left(explore, trade, page):
    explorer = explore(trade, "#/search/a")
    page.get_by_role("button", name="Show more").first.click()
    rows = explorer.rows()
    page.locator("tbody tr").nth(60).get_by_role("link").first.press("Enter")
    explorer.card("Its peers").wait_for()

    page.go_back()

    explorer.shows("a")
    assert explorer.rows() == rows
    assert page.evaluate("document.activeElement.closest('tr').sectionRowIndex") == 60


@pytest.mark.long
def test_the_theme_outlasts_a_reload_until_it_is_switched_back(explore, trade, page):
    explore(trade, "#/compare")
    switch = page.get_by_role("button", name="Switch between light and dark")
    switch.click()
    page.reload()
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    switch.click()
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_css("color-scheme", "dark")


@pytest.mark.long
def test_every_peer_has_its_reasons_also_on_a_phone(explore, trade, result, bridge, page):
    page.set_viewport_size({"width": 390, "height": 700})
    explorer = explore(trade, "#/compare")
    for key in bridge[1][0].members[:4]:
        peers = result.peers(key).head(10)
        lines = explorer.go(view_of("node", key)).card("Its peers").locator("tbody tr")
        for text, (_, peer) in zip(lines.all_inner_texts(), peers.iterrows(), strict=True):
            shared = result.explain(key, peer["peer"]).shared_partners
            assert sum(NAMES[each] in text for each in shared) >= min(len(shared), 3)
            assert not shared or f"{len(shared)} shared partner" in text
    assert page.locator("td:not(:empty)").evaluate_all("(all) => all.every((e) => e.offsetWidth)")


def test_a_name_is_found_however_it_is_spelt(explore, tmp_path, page):
    typed = {
        "MCDONALD'S CORPORATION": ["mcdonalds", "McDonald\u2019s Corp."],
        "J P MORGAN CHASE & CO": ["jpmorgan", "J.P. Morgan", "JPMorgan Chase and Company"],
        "APPLE HOSPITALITY REIT, INC.": ["apple reit"],
        "APPLE INC.": ["Apple, Inc.", "apple incorporated"],
        "WALMART INC.": ["wal-mart", "wal mart"],
        "COCA-COLA CO": ["cocacola", "the coca cola company"],
        "JOHNSON CONTROLS AND SONS": ["johnson sons"],
        "JOHNSON & JOHNSON": ["johnson and johnson"],
        "AT&T": ["att", "at & t"],
        "Ørsted": ["orsted", "ØRSTED"],
        "Łódź Straße": ["lodz", "strasse"],
        "C++ (Tools)": ["c++", "(tools"],
    }
    names = {f"k{at:02}": name for at, name in enumerate(typed)}
    result = mc.cluster(mc.Graph.from_edges(*zip(*combinations(names, 2), strict=True)))
    write_named(result, names | {"far": "Hermit Ltd"}, "names", tmp_path / "names.html")
    explorer = explore(tmp_path / "names.html", "#/compare")

    for key, name in names.items():
        for text in typed[name]:
            assert explorer.go(view_of("search", text)).subjects()[0] == key, text
    for text in ("organchase", "?", "[a-z]+"):
        assert explorer.go(view_of("search", text)).subjects() == []
    page.get_by_role("combobox").fill("hermit")
    page.keyboard.press("Enter")
    explorer.shows("Hermit Ltd")
    assert explorer.text(".lead") == "It has no edge."


@pytest.mark.long
def test_the_count_of_a_trial_is_told_from_that_of_the_result(explore, result, tmp_path):
    fewer = mc.cluster(result.source, exclude=result.clusters[-1].members)
    fewer.to_html(tmp_path / "page.html")
    chosen = fewer.settings.threshold, fewer.settings.min_common
    (tried,) = (e.clusters for e in fewer.candidates if (e.threshold, e.min_common) == chosen)

    said = explore(tmp_path / "page.html").card("Settings, and why").text_content()

    assert f"{tried} clusters in its trial, and the result has {len(fewer.clusters)}." in said


def test_a_link_that_leads_nowhere_says_so(explore, trade):
    explorer = explore(trade)
    for view, kind in (("cluster/0", "cluster"), ("node/100%", "node"), ("constructor", "view")):
        explorer.go(f"#/{view}").shows(f"No such {kind}")
    assert len(explorer.go("#/clusters?sort=toString&page=-1&min=x").subjects()) == 50


def test_no_view_outgrows_a_narrow_window_in_light_or_dark(explore, trade, bridge, page):
    page.set_viewport_size({"width": 340, "height": 700})
    page.emulate_media(color_scheme="dark")
    explorer = explore(trade)
    key, (cluster, *_) = bridge

    pair = pair_view(*cluster.members[:2])
    for view in ("#/", "#/clusters", view_of("node", key), view_of("cluster", cluster.id), pair):
        explorer.go(view)
        assert page.evaluate("document.documentElement.scrollWidth") <= 340, view
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    page.get_by_role("button", name="Switch between light and dark").click()
    expect(page.locator("html")).to_have_css("color-scheme", "light")


def test_names_and_keys_appear_as_typed_and_can_be_found(explore, tmp_path, page):
    graph = mc.Graph.from_edges(*zip(*combinations(AWKWARD, 2), strict=True))
    names = dict(zip(AWKWARD, reversed(AWKWARD), strict=True))
    result = mc.cluster(graph, threshold=0.2)
    write_named(result, names, AWKWARD[0], tmp_path / "awkward.html")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])

    explorer = explore(tmp_path / "awkward.html")
    explorer.shows(AWKWARD[0])
    assert "The threshold was given" in explorer.text()
    for key, name in names.items():
        page.get_by_role("combobox").fill(key)
        page.get_by_role("option").first.click()
        explorer.shows(name)
        assert explorer.text(".kicker .key") == key
    assert set(explorer.go("#/search/societe").subjects()) == {AWKWARD[-1], AWKWARD[0]}
    assert explorer.go(view_of("search", "ﾄﾖﾀ")).subjects() == [AWKWARD[3]]

    explorer.go(view_of("node", "O'Hare"))
    page.get_by_text("Cypher for this view").click()
    page.get_by_role("button", name="Copy").first.click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert '{`key`: "O\'Hare"}' in page.evaluate("navigator.clipboard.readText()")


def test_a_graph_with_no_cluster_still_has_a_page(explore, tmp_path):
    result = mc.cluster(mc.Graph.from_edges([1, 2], [2, 3]))
    write_named(result, {}, "path", tmp_path / "path.html")

    explorer = explore(tmp_path / "path.html")

    assert explorer.figures()["Clusters"] == "0"
    assert "A lower threshold" in explorer.text()
    explorer.go("#/clusters").shows("0 clusters")
    assert "It is in no cluster" in explorer.go("#/node/2").text()


def test_a_graph_with_too_many_edges_keeps_every_cluster_and_says_what_is_left_out(
    explore, result, tmp_path, monkeypatch
):
    monkeypatch.setattr(packing, "pack", partial(packing.pack, max_edges=1_000))
    provenance = provenance_of_file(result._placed, "cut")._replace(warnings=["Mind the gap."])
    write_page(tmp_path / "cut.html", result._placed.describing(None, NAMES), provenance)
    first, last = result.clusters[0], result.clusters[-1]

    explorer = explore(tmp_path / "cut.html", view_of("cluster", first.id))
    assert "Edges are left out" in explorer.text("footer")
    assert explorer.text(".warning") == "Mind the gap."
    assert explorer.drawn_edges("observed") == sum(first.ties) // 2

    explorer.go(view_of("cluster", last.id))
    assert "too many edges" in explorer.card("Not drawn").text_content()
    assert sorted(explorer.subjects("Members")) == list(last.members)
    assert "theirs are left out" in explorer.go(pair_view(*last.members[:2])).text(".reasons")
    assert explorer.go("#/").figures()["Source edges"] == f"{len(NETWORK.trades):,}"
