"""`microclust report`, and the Cypher that the page offers, run on a real server."""

import csv
import shlex
from itertools import combinations

import pytest

import microclust_core as mc
from microclust_core.explorer.page import write_page
from microclust_core.refresh import steps
from microclust_core.store.serving import published
from tests.explorer.browsing import AWKWARD, pair_view, view_of
from tests.integration.support.graphs import (
    clusters,
    job_of,
    night,
    set_edges,
    set_groups,
    write_job,
)


@pytest.fixture
def report(microclust, tmp_path, explore):
    """Runs commands on a job file, then `report`, and opens the page."""

    def run(job, *commands):
        path = tmp_path / "page.html"
        for arguments in (
            *([command, job] for command in commands),
            ["report", job, "--out", path],
        ):
            outcome = microclust(*arguments)
            assert outcome.status == 0, outcome.err
        return explore(path)

    return run


def answers(neo4j, explorer, *titles):
    """The rows of the statements that the view offers, or of some of them."""
    offered = explorer.cypher()
    return {title: neo4j.rows(offered[title]) for title in titles or offered}


def column(rows, name="key"):
    return [row[name] for row in rows]


def two_groups(keys):
    """Two groups that share the first key. One lacks an edge, and has a partner outside."""
    first, second = [*keys[:7]], [keys[0], *"uvwxyz"]
    pairs = {*combinations(first, 2), *combinations(second, 2)} - {(keys[1], keys[2])}
    return [*pairs, ("partner", keys[3]), ("partner", keys[4])]


POLISHING = {"threshold": 0.4, "min_common": 4, "consolidate": False}


@pytest.mark.slow
def test_every_view_offers_cypher_that_returns_what_it_shows(one_neo4j, report, tmp_path):
    set_edges(one_neo4j, two_groups(AWKWARD))
    one_neo4j.rows("MATCH (n:Company) SET n.name = n.ticker + ' & Co'")
    job = write_job(tmp_path, "it's `a` $job", {"display": "name"}, clustering=POLISHING)
    explorer = report(job, "refresh")

    found = answers(one_neo4j, explorer)
    assert found["Counts"] == [{"clusters": 2, "inACluster": 13, "inSeveral": 1}]
    assert [explorer.figures()[name] for name in ("Clusters", "In several clusters")] == ["2", "1"]
    assert found["Cluster sizes"] == [{"size": 7, "clusters": 2}]
    assert column(found["Settings and rounds"], "threshold") == [0.4]
    assert len(found["Before and after"]) == 43 + 42

    for sort in ("name", "density", "shared"):
        (rows,) = answers(one_neo4j, explorer.go(f"#/clusters?sort={sort}&order=asc")).values()
        assert column(rows, "id") == explorer.subjects()
        assert [[r["name"], str(r["shared"])] for r in rows] == [r[::3] for r in explorer.rows()]

    for key in AWKWARD:
        explorer.go(view_of("node", key)).shows(f"{key} & Co")
        found = answers(one_neo4j, explorer, "Its clusters")
        assert column(found["Its clusters"], "id") == explorer.subjects("Its clusters") != []
        if "\\" not in key and '"' not in key:
            assert key in explorer.cypher()["Its clusters"]

    found = answers(one_neo4j, explorer.go(view_of("node", AWKWARD[1])))
    assert column(found["Its edges"]) == explorer.subjects("Its edges")
    assert [row[1] for row in explorer.rows("Its edges")] == ["observed"] * 5 + ["inferred"]
    assert column(found["Its edges"], "observed") == [True] * 5 + [False]

    found = answers(one_neo4j, explorer.go(view_of("cluster", found["Its clusters"][0]["id"])))
    assert column(found["Members"]) == explorer.subjects("Members")
    assert sorted(column(found["Members"])) == sorted(AWKWARD)
    assert sorted(column(found["Edges"], "observed")) == [False] + [True] * 20
    assert (explorer.drawn_edges("inferred"), explorer.drawn_edges("observed")) == (1, 20)
    assert column(found["Shared partners outside"]) == ["partner"]
    assert explorer.subjects("Shared partners outside") == ["partner"]
    assert column(found["Overlapping clusters"], "id") == explorer.subjects("Overlapping clusters")
    assert column(found["History"], "change") == ["born"]

    for text, key in (
        ("GENERALE societe", AWKWARD[6]),
        ("🚀", AWKWARD[4]),
        ("ohare, Inc.", AWKWARD[2]),
        ("societegenerale", AWKWARD[6]),
        ("\\u0041", AWKWARD[5]),
    ):
        found = answers(one_neo4j, explorer.go(view_of("search", text)))
        assert column(found["Matches"]) == explorer.subjects() == [key]


def test_the_page_of_a_file_says_how_to_get_the_same_clusters_in_neo4j(
    one_neo4j, microclust, explore, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with (tmp_path / "FILE").open("w", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *two_groups("abcdefg")])
    options = ("--threshold", 0.4, "--min-common", 4, "--report", "page.html")
    assert microclust("cluster", "FILE", *options).status == 0
    explorer = explore(tmp_path / "page.html", "#/node/b")
    explorer.go(view_of("cluster", explorer.subjects("Its clusters")[0]))

    (tmp_path / "clusters.yaml").write_text(explorer.cypher()["clusters.yaml"])
    for command in explorer.frame.locator(".cypher code").all_text_contents():
        outcome = microclust(*shlex.split(command)[1:])
        assert outcome.status == 0, outcome.err

    assert column(answers(one_neo4j, explorer, "Members")["Members"]) == explorer.subjects(
        "Members"
    )
    assert sorted(explorer.subjects("Members")) == list("abcdefg")


def test_changes_and_trends_follow_the_runs(one_neo4j, report, tmp_path):
    first = night(one_neo4j, "abc", "defg", "hij")
    before = clusters(one_neo4j)
    night(one_neo4j, "abc", "defk", "lmn", "opq")
    after = clusters(one_neo4j)

    explorer = report(write_job(tmp_path))
    assert "Since the run before: 2 new, 1 changed, 1 dissolved." in explorer.text()
    (rows,) = answers(one_neo4j, explorer.go("#/changes")).values()
    assert column(rows, "id") == explorer.subjects()
    assert {(row[0], row[3]) for row in explorer.rows()} == {
        ("new", "Joined l · m · n"),
        ("new", "Joined o · p · q"),
        ("changed", "Joined kLeft g"),
        ("dissolved", "Left h · i · j"),
    }
    moves = [(r["Cluster id"], r["Move"], r["Member key"]) for r in explorer.saved(explorer.frame)]
    assert sorted(moves) == sorted(
        [(after[keys], "Joined", key) for keys in ("lmn", "opq") for key in keys]
        + [(before["hij"], "Left", key) for key in "hij"]
        + [(after["defk"], "Joined", "k"), (after["defk"], "Left", "g")]
    )
    explorer.frame.set_viewport_size({"width": 340, "height": 700})
    assert explorer.frame.evaluate("document.documentElement.scrollWidth") <= 340
    assert "+1 from 3" in explorer.text()
    assert explorer.go("#/changes?kind=changed").subjects() == [after["defk"]]
    assert "first run" in explorer.go(view_of("changes", first.run_id)).text()
    assert "This cluster has ended" in explorer.go(view_of("cluster", before["hij"])).text()
    assert explorer.go("#/node/g").rows("Clusters that it joined or left")[0][-1] == "Left g"

    (rows,) = answers(one_neo4j, explorer.go("#/trends")).values()
    assert column(rows, "runId") == explorer.subjects("Runs")
    points = explorer.card("Clusters").locator("title").all_text_contents()
    assert [point.split()[-1] for point in points] == ["3", "4"]


def test_the_page_says_what_happened_since_the_run_and_what_it_leaves_out(
    one_neo4j, report, microclust, tmp_path, monkeypatch
):
    job = write_job(tmp_path)
    night(one_neo4j, "abcd", "efghijkl")
    set_groups(one_neo4j, "abcd")
    one_neo4j.rows("MATCH (n {ticker: 'a'}) DETACH DELETE n")
    assert microclust("refresh", job).status == 3
    monkeypatch.setattr(published, "MAX_CHANGES", 1)

    explorer = report(job)

    refusal, drift, deletion = explorer.frame.locator(".warning").all_text_contents()
    assert "The latest run was refused" in refusal
    assert "it has 3 edges now, and had 34" in drift
    assert deletion.endswith(": 1.")
    assert explorer.go(view_of("cluster", clusters(one_neo4j)["bcd"])).subjects("Members") == [
        *"bcd"
    ]
    assert [row[1] for row in explorer.go("#/trends").rows("Runs")] == ["refused", "published"]
    assert "Left out of this page: 1 change." in explorer.go("#/changes").text()


@pytest.mark.long
def test_an_edit_that_keeps_the_number_of_edges_draws_a_notice(one_neo4j):
    def warnings():
        return published.read_published(one_neo4j.database, "companies")[1].warnings

    night(one_neo4j, "abc", "def")
    steps.refresh(one_neo4j.database, job_of())  # A quiet night carries the hash over.
    one_neo4j.rows("CREATE (:Company {ticker: 'aa'})")
    assert warnings() == []
    set_groups(one_neo4j, "abd", "cef")
    assert "as many edges, but not the same" in warnings()[0]
    one_neo4j.rows("MATCH (run:MicroClusterRun) REMOVE run.edgesHash")
    assert warnings() == []


@pytest.mark.long
def test_what_has_ended_or_left_has_a_page_and_what_is_not_stored_is_shown(
    one_neo4j, report, microclust, tmp_path
):
    sections = {"source": {"describe": ["name"]}, "output": {"near_type": "NEAR_CLUSTER"}}
    night(one_neo4j, "abcd", "efg", "pq", job=job_of(**sections))
    one_neo4j.rows("MATCH (n:Company) WHERE n.ticker IN ['p', 'q'] DETACH DELETE n")
    one_neo4j.rows("CREATE (:Company {ticker: 'z', name: 'Ørsted'})")
    job = write_job(tmp_path, **sections)
    assert microclust("refresh", job, "--force").status == 0
    explorer, checked = report(job), set()

    assert explorer.go("#/node/z").rows("What it has") == [["name", "Ørsted"]]
    assert answers(one_neo4j, explorer.go("#/trait/name?value=x")) == {"Clusters and groups": []}
    assert explorer.go("#/search/z").subjects() == ["z"]
    explorer.go("#/search/p").card("Not in the graph").get_by_role("link").click()
    explorer.shows("p")
    explorer.check_saved_tables(checked)
    explorer.card("Its path").get_by_role("link").click()
    explorer.frame.get_by_text("This loose group has ended.").wait_for()
    assert [row[-1] for row in explorer.rows("History")] == ["Left p · q", "Joined p · q"]

    (rows,) = answers(one_neo4j, explorer.go("#/trends")).values()
    explorer.check_saved_tables(checked)
    dates = [f"{row['at'].to_native():%-d %b %Y, %H:%M} UTC" for row in rows]
    assert [row[0].replace("Sept", "Sep") for row in explorer.rows("Runs")] == dates

    sure = mc.published("companies", one_neo4j.driver).confidence().set_index("member")
    assert float(explorer.go("#/node/a").rows("Its clusters")[0][-1]) == sure["confidence"]["a"]
    for command in explorer.go(pair_view("a", "e")).frame.locator("pre").all_text_contents()[:2]:
        outcome = microclust(*shlex.split(command)[1:])
        assert outcome.status == 0, outcome.err
    assert "together a, e" in outcome.out + outcome.err


def test_cypher_keeps_large_integer_keys_and_the_jobs_own_names_and_filter(
    one_neo4j, report, tmp_path
):
    keys = [2**62 + 1, 2**62 + 2, 2**62 + 3, 9]
    set_edges(one_neo4j, list(combinations(keys, 2)))
    one_neo4j.rows(
        """MATCH (a)-[r:SHARES_DIRECTOR]->(b)
        SET r.since = date(CASE WHEN 9 IN [a.ticker, b.ticker] THEN '2001' ELSE '2021' END)"""
    )
    source, output = {"where": {"since": {"min": "2020-01-01"}}}, {"membership_type": "in $key"}

    explorer = report(write_job(tmp_path, source=source, output=output), "refresh")

    found = answers(one_neo4j, explorer.go(view_of("node", keys[0])))
    assert column(found["Its edges"]) == list(map(int, explorer.subjects("Its edges"))) == keys[1:3]
    assert column(found["Its clusters"], "id") == explorer.subjects("Its clusters")


def test_a_job_on_a_query_shows_its_source_or_says_why_not(one_neo4j, report, explore, tmp_path):
    set_groups(one_neo4j, "abc", "cdx")
    query = """MATCH (a)-[:SHARES_DIRECTOR]->(b) WHERE b.ticker <> $skip
        RETURN a.ticker AS source, b.ticker AS target"""
    source = {"relationships": None, "query": query, "parameters": {"skip": "x"}}

    explorer = report(write_job(tmp_path, source=source), "refresh")
    assert explorer.figures()["Source edges"] == "4"
    assert explorer.frame.locator(".warning").count() == 0

    # An API server has the job's name alone, and so lacks the query's parameters.
    write_page(tmp_path / "named.html", *published.read_published(one_neo4j.database, "companies"))
    view = view_of("cluster", clusters(one_neo4j)["abc"])
    explorer = explore(tmp_path / "named.html", view)
    assert "cannot be read from here" in explorer.text(".warning")
    assert (
        len(answers(one_neo4j, explorer, "Edges")["Edges"]) == explorer.drawn_edges("observed") == 3
    )


def test_a_job_on_records_shows_the_edges_between_similar_records(one_neo4j, report, tmp_path):
    baskets = {"a": ["tea", "jam"], "b": ["tea", "jam"], "c": ["tea", "rye"], "d": ["oil"]}
    one_neo4j.rows("UNWIND keys($b) AS k CREATE (:Company {ticker: k, items: $b[k]})", b=baskets)
    source = {"relationships": None, "records": {"property": "items"}}

    explorer = report(write_job(tmp_path, source=source), "refresh")

    assert explorer.go("#/node/a").subjects("Its edges") == ["b", "c"]
    assert list(explorer.cypher()) == ["Its clusters", "Its mates"]


def test_a_published_run_keeps_the_settings_that_it_tried(one_neo4j, report, tmp_path):
    run = night(one_neo4j, "abcde", "fghij", job=job_of(clustering={}))

    explorer = report(write_job(tmp_path))

    assert "Chosen automatically" in explorer.text()
    assert f"{run.threshold} chosen" in [row[0] for row in explorer.rows("Settings, and why")]


def test_a_job_that_has_not_published_gets_no_page(one_neo4j, microclust, tmp_path):
    out = tmp_path / "page.html"
    out.write_text("yesterday's")

    outcome = microclust("report", write_job(tmp_path), "--out", out)

    assert outcome.status == 2
    assert "has published nothing" in outcome.err
    assert out.read_text() == "yesterday's"
