"""The map, titles, profiles and CSV, in a browser."""

import csv
import re
from itertools import combinations, product

import pandas as pd
import pytest
from playwright.sync_api import expect

import microclust_core as mc
from microclust_core.explorer import holdings
from tests.explorer.browsing import pair_view, view_of, write_named
from tests.integration.support.places import departments
from tests.profiling.teams import teams

UNITS = {"0": "半导体", "1": "Regional banks", "2": "Farms", "3": "=Steel"}
NAMES = {"1a0": "=1+1", "1a1": 'Say "hi", Ltd', "1a2": "007", "1a3": "-5"}


def page_of(result, folder, names=None):
    write_named(result, names or {}, "test", folder / "page.html")
    return folder / "page.html"


@pytest.fixture(scope="module")
def described(tmp_path_factory):
    result = mc.cluster(pd.DataFrame(departments(), columns=["source", "target"]), levels="auto")
    frame = pd.DataFrame(
        {"unit": [UNITS.get(key[0]) for key in result.source.keys]}, result.source.keys
    )
    frame.loc["1a4", "unit"] = "Farms"
    result = result.describe(frame)
    return result, page_of(result, tmp_path_factory.mktemp("page"), NAMES)


def tiles(page):
    return page.locator(".treemap a").evaluate_all("(all) => all.map((a) => a.ariaLabel)")


def saved(page, card):
    with page.expect_download() as download:
        card.get_by_role("button", name="Save as CSV").press("Enter")
    text = download.value.path().read_text("utf-8")
    assert text.startswith("\ufeff")
    return list(csv.reader(text[1:].splitlines(), quoting=csv.QUOTE_NONNUMERIC))


def test_the_map_comes_first_and_zooms_by_keyboard_down_to_a_cluster(described, explore, page):
    result, path = described
    explorer = explore(path)
    assert page.locator("main section").first.get_attribute("aria-label") == "Map"
    assert sorted(tiles(page)) == sorted(f"{g.title}: {g.size} nodes" for g in result.levels[1])
    assert set(UNITS.values()) < set(explorer.card("Map").locator("li").all_text_contents())

    page.get_by_role("link", name="density").press("Enter")
    explorer.card("Map").get_by_text("75% or more").wait_for()
    page.keyboard.press("Tab")
    group = page.evaluate("document.activeElement.ariaLabel").partition(":")[0]
    page.keyboard.press("Enter")
    explorer.shows(group)
    assert (len(tiles(page)), explorer.text("nav [aria-current=true]")) == (3, "density")
    title = tiles(page)[0].partition(":")[0]
    page.locator(".treemap a").first.press("Enter")
    explorer.shows(title)
    assert title in [cluster.title for cluster in result.clusters]
    assert "part of the map" in explorer.go("#/map/gone").text()


def test_many_clusters_are_bundled_and_all_drawn_at_a_phones_width(explore, page, tmp_path):
    page.set_viewport_size({"width": 380, "height": 700})
    explorer = explore(page_of(teams(1_000, 4), tmp_path))
    assert sum(int(tile.split()[0]) for tile in tiles(page)) == 1_000
    paths = page.locator(".treemap path").evaluate_all(
        "(all) => all.map((p) => p.getAttribute('d'))"
    )
    areas = [float(w) * float(h) for w, h in re.findall(r"h([\d.]+)v([\d.]+)", "".join(paths))]
    assert (len(areas), max(areas) < 2 * min(areas)) == (1_000, True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.locator(".treemap a").first.click()
    expect(page.locator("h1")).to_contain_text("25 clusters, such as ")
    assert len(tiles(page)) == 25
    assert len(saved(page, explorer.go("#/clusters").frame)) == 1_001


def test_a_cluster_shows_why_and_is_found_by_its_traits(described, explore, page):
    result, path = described
    (cluster,) = result.neighbourhood("1a4").clusters
    explorer = explore(path, view_of("cluster", cluster.id))
    explorer.shows(cluster.title)
    assert explorer.rows("What sets it apart") == [
        ["unit", "Regional banks", "4 of 5", "80%", "3.4"]
    ]
    assert explorer.rows("The odd ones out") == [["1a4", "unit", "Farms", "Regional banks"]]

    explorer.card("What sets it apart").get_by_role("link").click()
    explorer.shows("unit: Regional banks")
    assert [kind for _, kind, *_ in explorer.rows("Clusters and groups")] == [
        *["Cluster"] * 3,
        "Group",
    ]
    page.keyboard.press("/")
    page.keyboard.type("导体")
    page.keyboard.press("Enter")
    explorer.shows("unit: 半导体")
    explorer.card("Clusters and groups").get_by_role("link").first.click()
    explorer.card("What sets it apart").get_by_text("半导体").wait_for()

    explorer.go(view_of("node", "1a4"))
    assert explorer.subjects("Where it differs from its clusters") == [cluster.id]
    assert explorer.subjects("Where its partners are") == result.exposure("1a4")["cluster"].tolist()


def test_in_a_saved_table_text_stays_text_and_numbers_are_numbers(described, explore, page):
    result, path = described
    explorer = explore(path, view_of("cluster", result.neighbourhood("1a4").clusters[0].id))
    sure = result.confidence().set_index("member")["confidence"]
    assert saved(page, explorer.card("Members")) == [
        ["Node", "Node key", "Ties", "Confidence", "Clusters"],
        *(
            [name, f"1a{at}", 4, sure[f"1a{at}"], 1]
            for at, name in enumerate(["'=1+1", 'Say "hi", Ltd', "007", "-5", "1a4"])
        ),
    ]


SECTORS = ["CONSUMER DURABLES", "CONSUMER NON-DURABLES", "CONSUMER SERVICES AND TRADE", None]


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    """200 teams of ten and no levels. In the first, one member is odd and one has no sector.

    Each team has its own owner, and those are too many to colour the map by.
    """
    members = [[f"t{team:03}{at}" for at in "abcdefghij"] for team in range(200)]
    pairs = [pair for team in members for pair in combinations(team, 2)]
    sectors = {key: SECTORS[at % 4] for at, team in enumerate(members) for key in team}
    sectors |= {"t000e": SECTORS[1], "t000f": None}
    result = mc.cluster(mc.Graph.from_edges(*zip(*pairs, strict=True)))
    owners = {key: f"owner {key[:4]}" for key in sectors}
    result = result.describe(pd.DataFrame({"owner": owners, "sector": sectors}))
    return result, page_of(result, tmp_path_factory.mktemp("flat"))


def test_without_levels_the_map_bundles_by_value_and_no_two_labels_read_alike(flat, explore, page):
    explorer = explore(flat[1])
    assert sorted(tile.rpartition(":")[0] for tile in tiles(page)) == [
        f"{sector or 'Without sector'}: 50 clusters" for sector in SECTORS
    ]
    for width, view in product((390, 1280), ("#/map/b0", "#/map")):
        page.set_viewport_size({"width": width, "height": 700})
        labels = explorer.go(view).frame.locator(".treemap text").all_text_contents()
        assert len(set(labels)) == len(labels) == page.locator(".plate").count()
        assert labels or width == 390
    explorer.go("#/map/b29").shows("test")


def test_a_traits_link_lists_just_those_that_have_it(flat, explore):
    result, path = flat
    explorer = explore(path, view_of("node", "t000a"))
    assert explorer.rows("What it has") == [["owner", "owner t000"], ["sector", SECTORS[0]]]

    explorer.card("What it has").get_by_role("link").last.click()

    explorer.shows(f"sector: {SECTORS[0]}")
    having = result.profiles().query("value == @SECTORS[0]")["cluster"]
    listed = explorer.saved(explorer.card("Clusters and groups"))
    assert sorted(row["Title id"] for row in listed) == sorted(having)
    assert len(explorer.saved(explorer.card("Nodes with exactly this value"))) == 50 * 10 - 2


def test_a_missing_value_is_neither_odd_nor_a_finding(flat, explore):
    result, path = flat
    first, blank = (result.neighbourhood(key).clusters[0].id for key in ("t000a", "t003a"))
    explorer = explore(path, view_of("cluster", first))
    assert explorer.subjects("The odd ones out") == ["t000e"]
    assert explorer.subjects("Members without a value") == ["t000f"]
    said = (
        explorer.go(view_of("cluster", blank)).card("What sets it apart").locator("p.quiet:visible")
    )
    assert said.all_text_contents() == ["No member has a value for sector."]
    assert explorer.go("#/node/t000f").rows("What it has")[1] == ["sector", "no value"]


@pytest.mark.long
def test_values_that_do_not_fit_are_said_to_be_left_out(described, explore, tmp_path, monkeypatch):
    monkeypatch.setattr(holdings, "MAX_HELD_BYTES", 20)
    result = described[0]
    first, last = result.clusters[0].members[0], result.clusters[-1].members[-1]
    explorer = explore(page_of(result, tmp_path), view_of("node", first))
    assert explorer.rows("What it has") == [["unit", UNITS[first[0]]]]
    assert "too large" in explorer.go(view_of("node", last)).card("What it has").text_content()
    assert "too large" in explorer.go(pair_view(first, last)).text(".reasons")


@pytest.mark.long
def test_every_table_is_saved_as_it_is_shown(described, explore):
    result, path = described
    explorer, checked = explore(path), set()
    clusters = [result.neighbourhood(key).clusters[0].id for key in ("1a4", "0a0")]
    for view in (
        *("#/", "#/clusters", "#/search/1a", "#/search/banks", "#/trait/unit?value=Farms"),
        *("#/node/1a4", "#/node/0a0", pair_view("1a0", "1a1")),
        *(view_of("cluster", each) for each in clusters),
        view_of("group", result.levels[1][0].id),
    ):
        explorer.go(view).check_saved_tables(checked)
    assert len(checked) >= 20
