"""The map, titles, profiles and CSV, in a browser."""

import csv
import re

import pandas as pd
import pytest

import microclust_core as mc
from tests.explorer.browsing import view_of, write_named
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
    explorer.shows("25 small ones")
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
    assert [kind for _, kind, _ in explorer.rows("Clusters and groups")] == [
        *["Cluster"] * 3,
        "Group",
    ]
    page.keyboard.press("/")
    page.keyboard.type("导体")
    page.keyboard.press("Enter")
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
