"""Places, levels and the node property, on a real server."""

import json
from itertools import count

import pytest

import microclust_core as mc
from microclust_core.data.errors import InputError, StaleError, StoreError
from microclust_core.refresh import steps
from tests.explorer.browsing import view_of
from tests.integration.support import shapes
from tests.integration.support.graphs import (
    clusters,
    debris,
    job_of,
    set_edges,
    snapshot,
    write_job,
)
from tests.integration.support.places import (
    OUTPUT,
    departments,
    due,
    labelled,
    labels,
    placing_job,
    refreshed,
    shown,
)
from tests.integration.support.relay import Cut, relayed_database
from tests.integration.support.shapes import ask

JOB = placing_job()
SMALL_STEPS = placing_job(publishing={"batch_size": 60, "switch_size": 3})
# A tail moves to another team, a cluster gains three, the path grows, and a department is gone.
LATER = [
    *(edge for edge in departments(3) if "0z" not in edge),
    *(("0b0", "0z"), ("r", "s"), ("r", "t"), ("1b1", "u"), ("1b2", "v"), ("1b3", "w")),
]


@pytest.fixture
def published(one_neo4j):
    set_edges(one_neo4j, departments())
    steps.refresh(one_neo4j.database, JOB)
    return one_neo4j


def ids_of(neo4j, key):
    """Of a node's cluster or loose group, and of the groups above."""
    return neo4j.column(
        """MATCH (:Company {ticker: $key})-[:IN_CLUSTER|NEAR_CLUSTER]->()-[:PART_OF]->*(k)
        RETURN k.id ORDER BY coalesce(k.level, 0)""",
        key=key,
    )


@pytest.mark.every_release
@pytest.mark.parametrize("job", [JOB, SMALL_STEPS], ids=["in one switch", "with stand-ins"])
def test_nights_follow_the_source_and_groups_keep_their_ids_and_notes(neo4j, job):
    set_edges(neo4j, departments())
    first = refreshed(neo4j, job)
    result = mc.cluster(mc.Graph.from_edges(*zip(*departments(), strict=True)), levels="auto")
    assert (first.clusters, first.levels, first.groups, first.near) == (12, 1, 6, 7)
    assert [row[1] for row in shown(neo4j) if row[0] == 1] == sorted(
        list(group.members) for group in result.levels[1]
    )
    kept, ending = [ids_of(neo4j, key) for key in ("p", "1b1")], ids_of(neo4j, "3a0")[1]
    neo4j.rows(
        "MATCH (g:MicroClusterGroup WHERE g.id IN $ids) CREATE (:Note)-[:PART_OF]->(g)",
        ids=[kept[0][0], ending],
    )

    set_edges(neo4j, LATER)
    second = refreshed(neo4j, job)

    assert [ids_of(neo4j, key) for key in ("t", "u")] == kept
    assert (second.dissolved, second.changed, second.labels_changed) == (3, 0, 16 + 5 + 1)
    noted = neo4j.column("MATCH (:Note)-->(g) RETURN [labels(g), g.id] ORDER BY labels(g)")
    assert noted == [[["MicroClusterGroup"], kept[0][0]], [["MicroClusterRetired"], ending]]
    assert neo4j.column("MATCH (g:MicroClusterRetired) RETURN COUNT { (g)--() }") == [1]
    assert debris(neo4j) == []


def test_an_unchanged_night_writes_nothing_and_damage_is_mended(published):
    output = "NOT n:MicroClusterJob|MicroClusterRun"
    before = snapshot(published, output)
    steps.refresh(published.database, JOB)
    assert snapshot(published, output) == before

    published.rows(
        """MATCH ({ticker: '0z'})-[m:NEAR_CLUSTER]->(k)-[p:PART_OF]->(g)
        MATCH (n {ticker: '1z'})-[:NEAR_CLUSTER]->(own), ({ticker: 'p'})-[:NEAR_CLUSTER]->(loose)
        SET m.strength = [1], g.name = 'x' REMOVE n.peerGroup DELETE p DETACH DELETE loose
        CREATE (n)-[:NEAR_CLUSTER]->(k), (n)-[:NEAR_CLUSTER]->(own),
               (own)-[:PART_OF {job: 'companies'}]->(g)"""
    )

    assert not refreshed(published, JOB).clusters_changed


@pytest.mark.slow
def test_a_run_cut_off_at_any_commit_shows_whole_levels_and_the_next_finishes(published):
    nights, job, seen = [departments(), LATER], SMALL_STEPS, set()
    for point in count():
        before, commits = shown(published), count()
        set_edges(published, nights[(point + 1) % 2])
        results = steps.cluster(job, steps.extract(published.database, job))

        def cut(_, point=point, commits=commits):
            if next(commits) >= point:
                raise Cut

        try:
            with relayed_database(published.access, patience=0, before=cut) as database:
                steps.publish(database, job, results)
            break
        except StoreError:
            assert shown(published) in (before, due(job, results)[0])
            seen.add(shown(published) == before)
        published.rows("MATCH (j:MicroClusterJob) SET j.leaseEnds = datetime()")
        if point % 2:
            steps.clean_up(published.database, job)
            assert None not in labelled(published).values()
        steps.publish(published.database, job, results)
        assert (shown(published), labelled(published)) == due(job, results)
        assert debris(published) == []
    assert seen == {False, True}


def test_a_property_that_is_in_use_is_refused_before_anything_is_written(one_neo4j):
    set_edges(one_neo4j, departments())
    one_neo4j.rows("MATCH (n {ticker: 'p'}) SET n.peerGroup = 'mine'")
    before = snapshot(one_neo4j)

    with pytest.raises(InputError, match="1 of the Company nodes already has"):
        steps.refresh(one_neo4j.database, JOB)

    assert snapshot(one_neo4j) == before


def test_values_of_others_are_left_by_nights_and_by_drop(published, microclust, caplog):
    theirs = {"0a1": "mine", "3a1": 7, "q": "0123456789abcdef"}
    published.rows(
        "MATCH (n WHERE n.ticker IN keys($all)) SET n.peerGroup = $all[n.ticker]", all=theirs
    )
    published.rows("MATCH (n {ticker: '2z'}) REMOVE n:Company")
    set_edges(published, [edge for edge in LATER if "2z" not in edge])

    steps.refresh(published.database, JOB)

    assert theirs.items() < labels(published).items()
    assert {"2z", "3a0"}.isdisjoint(labels(published))
    assert "left as it is on 2 nodes" in caplog.text
    assert microclust("drop", "companies").status == 0
    assert labels(published) == theirs
    assert published.value("RETURN COUNT { (n WHERE n.ticker IS NULL) }") == 0


def test_a_value_that_is_set_in_mid_run_is_left(published):
    set_edges(published, LATER)
    results = steps.cluster(JOB, steps.extract(published.database, JOB))

    def meddle(sent):
        if "Create clusters and their memberships" in sent or "Write history" in sent:
            published.rows("MATCH (n WHERE n.ticker IN ['0z', '3z', 'u']) SET n.peerGroup = 'me'")

    with relayed_database(published.access, after=meddle) as database:
        steps.publish(database, JOB, results)

    assert [key for key, value in sorted(labels(published).items()) if value == "me"] == [
        *("0z", "3z", "u")
    ]


def test_they_can_be_turned_on_and_off_but_not_renamed(one_neo4j, microclust):
    set_edges(one_neo4j, departments())
    plain, output = job_of(clustering={}), "n:Company|MicroCluster|MicroClusterGroup"
    results = steps.cluster(plain, steps.extract(one_neo4j.database, plain))
    with pytest.raises(StaleError, match="places or levels"):
        steps.publish(one_neo4j.database, JOB, results)
    steps.publish(one_neo4j.database, plain, results)
    before = snapshot(one_neo4j, output)

    run = refreshed(one_neo4j, SMALL_STEPS)
    assert (run.clusters_changed, run.updated, run.near_changed) == (False, 0, 7)
    for name in OUTPUT:
        with pytest.raises(InputError, match="other names now"):
            steps.refresh(one_neo4j.database, placing_job(output=OUTPUT | {name: "other"}))
    refreshed(one_neo4j, plain)

    assert "samePlace" not in microclust("query", "peers", "--job=companies", "--param=key=p").out
    assert snapshot(one_neo4j, output) == before


def test_no_job_reads_another_ones_places(published):
    published.rows("MATCH (a {ticker: 'p'}), (b {ticker: 'r'}) CREATE (a)-[:PART_OF]->(b)")
    every = job_of("every", {"relationships": "*"})
    items = job_of("items", {"relationships": None, "records": {"relationships": "*"}})
    edges, links = (steps.extract(published.database, job).only.links for job in (every, items))
    assert len(edges.items) == len(links.items) == 2 * (len(departments()) + 1)


def test_tenants_have_their_own_and_a_node_that_moves_takes_the_new_label(one_neo4j):
    set_edges(one_neo4j, [(t + a, t + b) for t in "xy" for a, b in departments()])
    one_neo4j.rows("MATCH (n:Company) SET n.tenant = left(n.ticker, 1)")
    job = placing_job(source={"partition_by": "tenant"})
    assert refreshed(one_neo4j, job).groups == 12

    one_neo4j.rows(
        """MATCH (n {ticker: 'x0z'}), (m {ticker: 'y1a1'})
        SET n.tenant = 'y' CREATE (n)-[:SHARES_DIRECTOR]->(m)"""
    )
    for tenant in "yx":
        steps.refresh(one_neo4j.database, job, partitions=[tenant])
        assert labels(one_neo4j)["x0z"] == labels(one_neo4j)["y1a1"]
    assert refreshed(one_neo4j, job).near_changed == 0


@pytest.mark.parametrize(
    "source",
    [
        {"direction": "out", "label": ["Company", "Item"]},
        {"count": True, "label": ["Company", "Item"], "key": ["ticker", "tag"]},
        {"relationships": None, "records": {"relationships": "SHARES_DIRECTOR"}},
        {
            "relationships": None,
            "records": {"relationships": "SHARES_DIRECTOR", "two_sided": True, "key": "ticker"},
        },
        {"relationships": None, "records": {"property": "items"}},
    ],
    ids=["direction", "weights and a composite key", "records", "two sides", "a property"],
)
@pytest.mark.long
def test_every_kind_of_job_places_and_finds_peers(one_neo4j, microclust, source):
    shapes.companies(one_neo4j, "abcdpq")
    shapes.companies(one_neo4j, "123456789", "Item")
    shapes.link(one_neo4j, [a + b for a in "abcd" for b in "1234"] + ["p7", "p8", "q8", "q9"])
    one_neo4j.rows("MATCH (n:Company) SET n.items = [(n)-->(item) | item.ticker]")
    key = "p:p" if "key" in source else "p"

    for output in ({}, OUTPUT):
        job = placing_job(source=source, output=output, clustering={})
        steps.refresh(one_neo4j.database, job)
        peers = ask(microclust, "peers", key=key)
        assert peers[:1] == [key.replace("p", "q")]

    assert ask(microclust, "place_of", "loose", key=key) == [True]
    assert labels(one_neo4j)["p"] == labels(one_neo4j)["q"] != labels(one_neo4j)["a"]
    again = steps.rehearse(one_neo4j.database, job).run
    assert (again.near_changed, again.labels_changed, again.groups_changed) == (0, 0, 0)


def test_the_queries_answer_or_say_why_not(published, microclust):
    cluster, group = ids_of(published, "0z")
    published.rows("CREATE (:Company {ticker: 'alone'})")

    assert sorted(ask(microclust, "peers", key="0z")[:5]) == [f"0a{n}" for n in range(5)]
    assert ask(microclust, "peers", "samePlace", key="p") == [True, True]
    assert ask(microclust, "place_of", "via", key="0z") == ["0a0"]
    assert ask(microclust, "place_of", "role", key="0a0") == ["member"]
    assert ask(microclust, "near", id=cluster) == ["0z"]
    assert ask(microclust, "groups", "parts") == [3, 3, 3, 3, 1]
    assert ask(microclust, "groups_of", "id", key="0z") == [group]
    assert cluster in ask(microclust, "parts", "id", id=group)
    assert {key[0] for key in ask(microclust, "group_members", id=group)} == {"0"}
    assert ask(microclust, "history", "size", id=group) == [16]
    assert set(ask(microclust, "changes", "size")) == {5}
    for query, given, why in (
        ("peers", "key=alone", "no edge in the source"),
        ("place_of", "key=alone", "had no edge"),
        ("clusters_of", "key=0z", "or place_of"),
        ("members", f"id={group}", "group_members"),
        ("groups", "level=4", "go up to 1"),
    ):
        assert why in microclust("query", query, "--job", "companies", "--param", given).err


def test_the_explorer_shows_them_with_the_cypher_that_returns_them(
    published, microclust, explore, tmp_path
):
    (cluster, group), page = ids_of(published, "0z"), tmp_path / "page.html"
    assert microclust("report", write_job(tmp_path), "--out", page).status == 0
    explorer = explore(page)

    def offered(title, column="key"):
        return [row[column] for row in published.rows(explorer.cypher()[title])]

    for key in ("0a0", "p", "0z"):
        explorer.go(view_of("node", key))
        assert explorer.subjects("Its peers") == ask(microclust, "peers", key=key, limit=10)
        assert offered("Its mates")
    assert "near the cluster" in explorer.card("Its place").text_content()
    assert offered("Its place", "id") == [cluster]
    explorer.go(view_of("cluster", cluster))
    assert explorer.subjects("Near it, but not members") == offered("Near it") == ["0z"]
    explorer.card("Part of").get_by_role("link").click()
    explorer.card("Parts").wait_for()
    assert explorer.text(".kicker .key") == group
    assert explorer.subjects("Parts") == offered("Parts", "id")


def test_a_job_of_version_0_1_keeps_its_method_and_ids_until_it_is_switched(
    one_neo4j, microclust, pytestconfig, tmp_path
):
    one_neo4j.rows((pytestconfig.rootpath / "tests/contract/format_1.cypher").read_text())
    before = clusters(one_neo4j, "tuned")

    def refresh(**clustering):
        job = write_job(tmp_path, "tuned", clustering=clustering, output=OUTPUT)
        outcome = microclust("refresh", job, "--format", "json")
        return json.loads(outcome.out)["method"], "add `method: 3`" in outcome.err

    assert [refresh(levels="auto"), refresh()] == [(1, True)] * 2
    assert clusters(one_neo4j, "tuned") == before
    assert [refresh(method=2), refresh()] == [(2, False), (2, True)]
    assert [refresh(method=3), refresh()] == [(3, False)] * 2
