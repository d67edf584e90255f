"""Python, the stored relationships, the command and the page give one answer to each question."""

import json

import pytest

import microclust_core as mc
from microclust_core.refresh import handover, steps
from microclust_core.store.statements.templates import cypher_file
from tests.explorer.browsing import view_of
from tests.integration.sources.test_kinds import KINDS
from tests.integration.support import startups
from tests.integration.support.graphs import job_of, night, set_edges, snapshot, write_job
from tests.integration.support.places import departments
from tests.integration.support.shapes import ask

STORING = {
    "peer_type": "PEER",
    "link_type": "LIKELY_LINK",
    "near_type": "NEAR_CLUSTER",
    "confidence": True,
}
CASES = {
    "plain": (lambda neo4j: set_edges(neo4j, departments()), {}, "0a0"),
    "paths": (startups.fill, startups.SOURCE, "a0"),
    **{kind: (fill, source, "a") for kind, (fill, source, _) in KINDS.items()},
}
QUICK = ("paths",)


def refresh(neo4j, source=None, output=STORING, **sections):
    job = job_of(source=source, clustering={}, output=output, **sections)
    return steps.refresh(neo4j.database, job).run


def rows(microclust, query, key, **given):
    flags = [
        f"--param={name}={value}" for name, value in {"key": key, "limit": 10, **given}.items()
    ]
    outcome = microclust("query", query, "--job", "companies", "--format", "json", *flags)
    assert outcome.status == 0, outcome.err
    return [(row["key"], row["score"], tuple(row["via"])) for row in json.loads(outcome.out)]


def first_ten(table, end):
    return list(zip(table[end], table["score"], table["via"], strict=True))[:10]


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.long] * (k not in QUICK)) for k in CASES]
)
def test_all_show_the_same_whether_it_is_stored_or_not(
    one_neo4j, microclust, explore, tmp_path, kind
):
    fill, source, key = CASES[kind]
    fill(one_neo4j)
    seen = []
    for output in ({}, STORING):
        refresh(one_neo4j, source, output)
        result = mc.published("companies", one_neo4j.driver)
        peers = first_ten(result.peers(key), "peer")
        links = first_ten(result.likely_links(key), "target")
        assert rows(microclust, "peers", key) == peers != []
        assert rows(microclust, "likely_links", key) == links
        seen.append(
            (peers, links, sorted(result.confidence().drop(columns="cluster").values.tolist()))
        )

        job, page = write_job(tmp_path, source=source), tmp_path / f"{len(seen)}.html"
        assert microclust("report", job, "--out", page).status == 0
        explorer = explore(page, view_of("node", key))
        for title, own in (("Its peers", peers), ("Its likely links", links)):
            scores = [float(cells[1]) for cells in explorer.rows(title)]
            assert list(zip(explorer.subjects(title), scores, strict=True)) == [e[:2] for e in own]
        exposure = result.exposure(key)
        for column, own in (("id", exposure["cluster"]), ("partners", exposure["partners"])):
            assert ask(microclust, "exposure", column, key=key) == own.tolist()
        assert explorer.subjects("Where its partners are") == exposure["cluster"].tolist()[:6]
    assert seen[0] == seen[1]
    assert [row["key"] for row in one_neo4j.rows(explorer.cypher()["Its peers"])] == [
        each[0] for each in peers
    ]
    told = microclust("explain", "companies", key, peers[0][0]).out
    assert told.strip() == str(result.explain(key, peers[0][0]))
    assert result.explain(key, peers[0][0]).step != "unknown"


def test_they_are_handed_over_stored_mended_turned_off_and_dropped(neo4j, microclust, tmp_path):
    startups.fill(neo4j)
    before = snapshot(neo4j)
    job = job_of(source=startups.SOURCE, clustering={}, output=STORING)

    def through_files():
        handover.save_extract(steps.extract(neo4j.database, job), tmp_path)
        handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)
        steps.publish(neo4j.database, job, handover.load_result(tmp_path))
        return snapshot(neo4j, "n:Company")

    written = through_files()
    first = neo4j.value("MATCH ({tag: 'b0'})-[p:PEER {rank: 1}]->() RETURN properties(p)")
    assert (first["job"], first["signals"]) == ("companies", ["investors: Birch", "city: Lyon"])
    assert through_files() == written

    sure = "MATCH (n)-[m:IN_CLUSTER]->() RETURN m.confidence ORDER BY n.tag"
    peers = "MATCH (a)-[p:PEER]->(b) RETURN [a.tag, b.tag, properties(p)] ORDER BY a.tag, p.rank"
    sound = neo4j.column(sure), neo4j.column(peers)
    neo4j.rows(
        "MATCH ({tag: 'b0'})-[p:PEER|IN_CLUSTER]->() SET p += {via: 7, rank: 'x', confidence: 0.1}"
    )
    through_files()
    assert (neo4j.column(sure), neo4j.column(peers)) == sound

    refresh(neo4j, startups.SOURCE, {})
    assert (set(neo4j.column(sure)), neo4j.column(peers)) == ({None}, [])
    assert microclust("drop", "companies", "--purge").status == 0
    assert snapshot(neo4j) == before


def test_a_small_change_rewrites_few_rankings(one_neo4j):
    edges = [(f"n{a}", f"n{b}") for a, b in mc.planted_graph(300, 20, group_size=15).graph.edges()]
    set_edges(one_neo4j, edges)
    refresh(one_neo4j)
    handles = "MATCH ()-[p:PEER]->() RETURN elementId(p) + toString(p.score)"
    before = set(one_neo4j.column(handles))
    one_neo4j.rows("MATCH ({ticker: 'n0'})-[r:SHARES_DIRECTOR]-() WITH r LIMIT 1 DELETE r")
    refresh(one_neo4j)
    assert 0.9 * 3_000 < len(before & set(one_neo4j.column(handles))) < 3_000


def test_queries_filter_by_confidence_where_it_is_stored(one_neo4j, microclust):
    set_edges(one_neo4j, departments())
    refresh(one_neo4j, output={})
    refused = microclust(
        "query", "clusters_of", "--job=companies", "--param=key=0a0", "--param=minConfidence=0.5"
    )
    assert (refused.status, "confidence: true" in refused.err) == (2, True)

    refresh(one_neo4j)
    table = mc.published("companies", one_neo4j.driver).confidence().set_index("member")
    cluster, sure = table.loc["0z"]
    assert ask(microclust, "near", "confidence", id=cluster) == [sure]
    assert ask(microclust, "place_of", key="0z", column="id", minConfidence=sure + 0.01) == []
    own = table[table["cluster"] == cluster].drop("0z")["confidence"]
    surest = sorted(own.index[own == own.max()])
    assert sorted(ask(microclust, "members", id=cluster, minConfidence=own.max())) == surest


@pytest.mark.long
def test_tenants_have_the_same_peers_alone_and_together(one_neo4j, microclust):
    for tenant in ("north", "south"):
        startups.fill(one_neo4j, tenant)
    refresh(one_neo4j, startups.SOURCE | {"partition_by": "tenant"}, {})
    together = mc.published("companies", one_neo4j.driver).peers("south:a0")
    alone = rows(microclust, "peers", "a0", partition="south")
    assert [(f"south:{key}", score) for key, score, _ in alone] == [
        each[:2] for each in first_ten(together, "peer")
    ]


def test_explain_says_if_the_source_has_changed_and_hints_at_a_key(one_neo4j, microclust):
    night(one_neo4j, "abcd", "efgh")
    one_neo4j.rows("MATCH ({ticker: 'a'})-[r:SHARES_DIRECTOR]-() DELETE r")
    told = json.loads(microclust("explain", "companies", "a", "b", "--format", "json").out)
    assert (told["together"], told["step"]) == (True, "unknown")
    unknown = microclust("explain", "companies", "a", "bb")
    assert (unknown.status, "Did you mean 'b'" in unknown.err) == (2, True)


def test_the_difference_is_the_same_in_the_command_its_file_and_the_page(
    one_neo4j, microclust, explore, tmp_path
):
    nights = [("abcd", "efg"), ("abcde", "wxyz"), ("abcdk", "wxy", "pqr"), ("abck", "vwxy", "pqr")]
    runs = [night(one_neo4j, *groups, force=True).run_id for groups in nights]
    assert microclust("report", write_job(tmp_path), "--out", tmp_path / "page.html").status == 0
    explorer = explore(tmp_path / "page.html")
    for since, until in ((runs[0], runs[3]), (runs[0], runs[2]), (runs[1], runs[3])):
        flags = f"--param=since={since}", f"--param=until={until}"
        found = json.loads(
            microclust("query", "diff", "--job=companies", "--format=json", *flags).out
        )
        asked = {"job": "companies", "since": since, "until": until, "loose": 0, "limit": 99}
        assert found == one_neo4j.rows(cypher_file("queries/diff"), **asked) != []
        explorer.go(f"{view_of('changes', until)}?since={since}")
        assert explorer.subjects() == [row["id"] for row in found]
        shown = ["".join(cells) for cells in explorer.rows()]
        assert all(
            key in text for text, row in zip(shown, found, strict=True) for key in row["left"]
        )
