"""Jobs whose edges are computed, from items or by a query, and the evidence that they give."""

from itertools import product

import pytest

import microclust_core as mc
from tests.integration.support.graphs import write_job
from tests.integration.support.shapes import ask, companies, edges_read, link, nodes, settled

BOARDS = """MATCH (a:Company)<-[:SITS_ON]-(p:Person)-[:SITS_ON]->(b:Company)
WHERE NOT p.role IN $without RETURN a.ticker AS source, b.ticker AS target"""


def on_records(**records):
    return {"relationships": None, "records": {"relationships": "USES"} | records}


@pytest.fixture
def accounts(neo4j):
    """Cards u and v are one card. Device w only has its number."""
    companies(neo4j, "abcdef")
    nodes(neo4j, "Card:Identifier", u={"number": 100}, v={"number": 100})
    nodes(neo4j, "Device:Identifier", w={"number": 100, "serial": "S1"})
    nodes(neo4j, "Country", y={"name": "Chile"})
    link(neo4j, "au bv cw dw ey fy", "USES")
    return neo4j


@pytest.mark.parametrize(
    ("records", "edges", "pair", "item"),
    [
        ({}, "cd ef", "ef", "Country Chile"),
        ({"label": ["Card", "Device"]}, "cd", "cd", "{number: 100, serial: S1, tag: w}"),
        ({"key": "number"}, "ab cd ef", "ab", ":100"),
        ({"label": ["Card", "Device"], "key": "number"}, "ab cd", "ab", "Card:100"),
        (
            {"key": {"Card": "number", "Device": ["serial", "number"]}},
            "ab cd ef",
            "cd",
            "Device:S1:100",
        ),
    ],
)
def test_items_of_different_labels_are_never_one(accounts, microclust, records, edges, pair, item):
    assert edges_read(accounts, **on_records(**records)) == edges

    settled(accounts, on_records(**records))
    (shown,) = ask(microclust, "shared_items", "item", key=pair[0], other=pair[1])
    assert shown.endswith(item)
    assert ask(microclust, "shared_items", "item", key="a", other="c") == []


def test_direction_chooses_whose_partners_are_compared(neo4j):
    companies(neo4j, "abcxy")
    link(neo4j, "ax bx yb yc", "USES")
    found = [edges_read(neo4j, **on_records(direction=way)) for way in ("out", "in", "both")]
    assert found == ["ab", "bc", "ab bc xy"]


def test_an_item_key_that_no_item_has_is_told_of(accounts, caplog):
    assert edges_read(accounts, **on_records(key="nubmer")) == "cd ef"
    assert "No item has source.records.key" in caplog.text


@pytest.mark.parametrize("vector", [[0.1, 0.7], [0.0, 1.0], [True, False]])
def test_a_vector_is_not_read_as_a_set(one_neo4j, vector):
    companies(one_neo4j, "ab", embedding=vector)
    with pytest.raises(mc.InputError, match=r"holds a list of .* compared as sets"):
        edges_read(one_neo4j, relationships=None, records={"property": "embedding"})


def test_integers_that_look_like_a_vector_get_a_warning(one_neo4j, caplog):
    companies(one_neo4j, "ab", flags=[0, 1, 1, 0, 0, 0, 1, 0])
    edges_read(one_neo4j, relationships=None, records={"property": "flags"})
    assert "repeat their numbers" in caplog.text


@pytest.mark.parametrize("polished_type", ["POLISHED", False])
def test_records_have_partners_too(one_neo4j, microclust, polished_type):
    companies(one_neo4j, "abc")
    nodes(one_neo4j, "Card", u={}, v={})
    link(one_neo4j, "au bu bv cv", "USES")
    filling = {"threshold": 0.3, "consolidate": False}
    output = {"polished_type": polished_type}
    assert settled(one_neo4j, on_records(), clustering=filling, output=output) == ["abc"]

    assert ask(microclust, "shared_items", "item", key="a", other="c") == []
    assert ask(microclust, "shared_partners", key="a", other="c") == ["b"]
    assert sorted(ask(microclust, "peers", key="a")) == ["b", "c"]


def test_a_job_on_a_query_says_why_two_nodes_are_together(neo4j, microclust, tmp_path):
    companies(neo4j, "abcdxy")
    nodes(
        neo4j,
        "Person",
        p={"role": "chair", "name": "P"},
        q={"role": "observer"},
        r={"role": "chair", "name": "R"},
    )
    link(neo4j, [*product("p", "abc"), *product("q", "abd"), *product("r", "xy")], "SITS_ON")
    source = {"relationships": None, "query": BOARDS, "parameters": {"without": ["observer"]}}
    job = write_job(tmp_path, source=source)
    assert microclust("refresh", job).status == 0

    for named in (job, "companies"):
        assert ask(microclust, "shared_partners", job=named, key="a", other="b") == ["c"]
        assert ask(microclust, "shared_partners", "item", job=named, key="x", other="y") == [
            "Person R"
        ]
    assert ask(microclust, "shared_items", "item", key="a", other="c") == ["Person P"]


def test_a_pair_with_no_partner_is_told_its_own_relationship(one_neo4j, microclust):
    companies(one_neo4j, "ab")
    link(one_neo4j, "ab")
    assert settled(one_neo4j, {}, clustering={"min_size": 2}) == ["ab"]

    pair = ("--param", "key=a", "--param", "other=b")
    assert (
        "joined by SHARES_DIRECTOR"
        in microclust("query", "shared_partners", "--job", "companies", *pair).err
    )
    assert ask(microclust, "peers", "linked", key="a") == [True]


@pytest.mark.parametrize(
    ("source", "clusters"),
    [
        ({"key": ["tenant", "ticker"]}, ["abc"]),
        ({"partition_by": "tenant"}, ["abc"]),
        ({"where_node": {"tenant": {"equals": 2}}}, []),
    ],
)
def test_a_query_returns_nodes_where_a_property_does_not_tell_them_apart(
    one_neo4j, source, clusters
):
    for tenant, tags in ((1, "abc"), (2, "xyz")):
        by_tag = {
            tag: {"ticker": key, "tenant": tenant} for tag, key in zip(tags, "klm", strict=True)
        }
        nodes(one_neo4j, "Company", **by_tag)
    link(one_neo4j, "ab bc ac xy", "OWNS")
    query = "MATCH (a)-[:OWNS]->(b) RETURN a{0} AS source, b{0} AS target"
    source = source | {"relationships": None}

    with pytest.raises(mc.InputError, match="Return the nodes themselves"):
        settled(one_neo4j, source | {"query": query.format(".ticker")})
    assert settled(one_neo4j, source | {"query": query.format("")}) == clusters
