"""Jobs with weights, a direction, two sides or vectors."""

from itertools import combinations, product

import pytest

from microclust_core.data.errors import InputError
from microclust_core.explorer.page import write_page
from microclust_core.refresh import handover, steps
from microclust_core.store.serving import published
from tests.explorer.browsing import view_of
from tests.integration.support.graphs import debris, job_of, snapshot
from tests.integration.support.shapes import ask, companies, join, link, nodes, settled, tagged

AUTO = {"clustering": {}}
TEAMS = ["abcd", "efgh", "ijkl"]
BUYING = {"relationships": "BUYS", "label": "Product", "key": "sku", "two_sided": True}
TWO_SIDED = {"relationships": None, "records": BUYING}
QUERY = """MATCH (a:Company)-[r:SHARES_DIRECTOR]->(b:Company)
RETURN a.ticker AS source, {}(b.ticker) AS target, {}(r.amount) AS weight"""


def everyone_trades(neo4j):
    """Every pair has an edge of 1, and those of a team two more of 4."""
    companies(neo4j, "".join(TEAMS))
    join(neo4j, "".join(TEAMS), amount=1)
    join(neo4j, *TEAMS, *TEAMS, amount=4)


def competitors(neo4j):
    companies(neo4j, "abcdefklmnopq")
    link(neo4j, [*product("abc", "klmn"), *product("def", "opq")][1:], amount=2)


def shoppers(neo4j, **common):
    """The products' keys are those of buyers too."""
    companies(neo4j, "abcdef", **common)
    nodes(
        neo4j, "Product", **{tag: {"sku": tag.lower(), "name": f"Fine {tag}"} for tag in "ABCDEFG"}
    )
    link(neo4j, [*product("abc", "ABCD"), *product("def", "EFG")][1:], "BUYS", amount=3)


def embedded(neo4j):
    axes = {"abcd": [9, 0, 0], "efgh": [0, 9, 0], "ijkl": [0, 0, 9]}
    vectors = {
        tag: [x + at / 9 for x in axes[team]] for team in TEAMS for at, tag in enumerate(team)
    }
    nodes(neo4j, "Company", **{t: {"ticker": t, "embedding": v} for t, v in vectors.items()})


def related_in_two_ways(neo4j):
    companies(neo4j, "".join(TEAMS))
    join(neo4j, TEAMS[2])
    nodes(neo4j, "Fund", **{tag: {"name": tag} for tag in "XY"})
    link(neo4j, [*product("X", TEAMS[0]), *product("Y", TEAMS[1])], "BACKS")


TWO_WAYS = {"funds": {"path": "<-[:BACKS]-(:Fund)"}, "boards": {"relationships": "SHARES_DIRECTOR"}}
KINDS = {
    "signals": (related_in_two_ways, {"relationships": None, "signals": TWO_WAYS}, TEAMS),
    "weights": (everyone_trades, {"weight": "amount"}, TEAMS),
    "direction": (competitors, {"direction": "out", "weight": "amount"}, ["abc", "def"]),
    "two sides": (shoppers, TWO_SIDED | {"weight": "amount"}, ["ABCDabc", "EFGdef"]),
    "vectors": (embedded, {"relationships": None, "vectors": {"property": "embedding"}}, TEAMS),
}


def refresh(neo4j, source, **sections):
    return steps.refresh(neo4j.database, job_of(source=source, **AUTO | sections), force=True).run


def memberships(neo4j, tag):
    return neo4j.column("MATCH ({tag: $tag})-[m:IN_CLUSTER]->() RETURN properties(m)", tag=tag)


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.every_release] * (k == "two sides")) for k in KINDS]
)
def test_each_kind_is_published_through_files_explained_and_dropped(
    neo4j, microclust, tmp_path, kind
):
    fill, source, expected = KINDS[kind]
    fill(neo4j)
    before, job = snapshot(neo4j), job_of(source=source, **AUTO)
    handover.save_extract(steps.extract(neo4j.database, job), tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)
    steps.publish(neo4j.database, job, handover.load_result(tmp_path))

    assert sorted(tagged(neo4j)) == expected
    assert (refresh(neo4j, source).updated, debris(neo4j)) == (0, [])
    mates = list(expected[0].partition("a")[2])
    assert sorted(ask(microclust, "peers", key="a", limit=len(mates))) == mates
    assert ask(
        microclust, "shared_partners", "item" if kind == "two sides" else "key", key="a", other="b"
    )
    assert microclust("drop", "companies", "--purge").status == 0
    assert snapshot(neo4j) == before


@pytest.mark.parametrize(
    ("source", "weight"),
    [
        ({"weight": "amount"}, 27),
        ({"count": True}, 9),
        ({"relationships": {"*": {"weight": "amount"}}}, 27),
        ({"relationships": None, "query": QUERY.format("", ""), "weight": True}, 27),
        (
            {
                "relationships": None,
                "query": QUERY.format("collect", "collect"),
                "weight": "weight",
            },
            27,
        ),
        ({"relationships": None, "query": QUERY.format("collect", "sum"), "count": True}, 9),
    ],
)
def test_weights_come_from_a_property_a_count_or_a_query(one_neo4j, source, weight):
    everyone_trades(one_neo4j)
    assert settled(one_neo4j, source, **AUTO) == TEAMS
    assert memberships(one_neo4j, "a") == [{"ties": 3, "weight": weight}]


def test_types_with_different_units_are_combined(neo4j, microclust):
    companies(neo4j, "".join(TEAMS))
    link(
        neo4j, [pair for pair in combinations("".join(TEAMS), 2) if pair[1] < "i"], "PAID", yen=1e6
    )
    join(neo4j, *TEAMS[:2], kind="PAID", yen=8e6)
    link(neo4j, [pair for pair in combinations("".join(TEAMS), 2) if pair[1] >= "i"], "CALLED")
    join(neo4j, TEAMS[2], kind="CALLED")
    link(neo4j, "ac ac", "OWNS")
    types = {"PAID": {"weight": "yen"}, "CALLED": {"count": True}, "OWNS": {}}

    assert settled(neo4j, {"relationships": types}, **AUTO) == TEAMS
    shown = ask(microclust, "shared_partners", "weight", key="i", other="j")
    assert shown[0] == ["CALLED 1", "CALLED 1"]


def test_the_queries_show_weights_and_weights_can_be_given_up(one_neo4j, microclust):
    everyone_trades(one_neo4j)
    refresh(one_neo4j, {"weight": "amount"})
    ids = tagged(one_neo4j)
    assert ask(microclust, "members", "weight", id=ids["abcd"]) == [27] * 4
    assert ask(microclust, "peers", "weight", key="a", limit=4) == [9, 9, 9, 1]
    assert ask(microclust, "shared_partners", "weight", key="a", other="b")[:3] == [9, 9, 1]

    link(one_neo4j, "ab", amount=0.5)
    assert refresh(one_neo4j, {"weight": "amount"}).updated == 1
    assert memberships(one_neo4j, "a") == [{"ties": 3, "weight": 27.5}]
    refresh(one_neo4j, {"where": {"amount": {"min": 2}}})
    assert (tagged(one_neo4j), memberships(one_neo4j, "a")) == (ids, [{"ties": 3}])


def test_a_plain_job_leaves_a_users_properties_of_the_same_names_alone(one_neo4j):
    companies(one_neo4j, "abcde")
    join(one_neo4j, "abcd")
    refresh(one_neo4j, {})
    one_neo4j.rows("MATCH ()-[m:IN_CLUSTER]->(k) SET k.items = 1, k.partners = 2, m.weight = 3")
    link(one_neo4j, "ea eb ec ed")
    assert refresh(one_neo4j, {}).changed == 1
    assert one_neo4j.value("MATCH (k:MicroCluster) RETURN [k.items, k.partners]") == [1, 2]
    assert memberships(one_neo4j, "a") == [{"ties": 4, "weight": 3}]


@pytest.mark.parametrize(
    ("value", "source", "message"),
    [
        (-1, {}, r"from 'a' to 'l', in 'amount', is -1.*`where: \{amount: \{min: 0\}\}`"),
        (None, {}, "from 'a' to 'l', in 'amount', is missing"),
        ("much", {}, "is 'much', which is not a number"),
        (1, {"weight": "amont"}, "No relationship has the weight 'amont'. Did you mean 'amount'"),
        (None, {"relationships": None, "query": QUERY.format("", "")}, "names the column 'amount'"),
    ],
)
def test_a_bad_weight_is_named_by_its_relationship(one_neo4j, value, source, message):
    everyone_trades(one_neo4j)
    link(one_neo4j, "al", amount=value)
    with pytest.raises(InputError, match=message):
        refresh(one_neo4j, {"weight": "amount"} | source)


def test_a_querys_weight_counts_only_when_asked_for(one_neo4j, caplog):
    everyone_trades(one_neo4j)
    refresh(one_neo4j, {"relationships": None, "query": QUERY.format("", "")})
    assert list(tagged(one_neo4j)) == ["".join(TEAMS)]
    assert "counts only with `weight: weight`" in caplog.text


def test_competitors_are_published_with_their_partners(neo4j, microclust):
    competitors(neo4j)
    link(neo4j, "pa pb")
    assert settled(neo4j, {"direction": "out"}, **AUTO) == ["abc", "def"]
    assert ask(microclust, "clusters_of", "partners", key="a") == [list("lmnk")]
    assert ask(microclust, "shared_partners", key="a", other="b") == list("lmn")
    assert ask(microclust, "missing_links", "other") == ["k"]
    assert settled(neo4j, {"direction": "in"}, name="buyers", **AUTO) == ["klmn", "opq"]


@pytest.mark.parametrize("switch_size", [100, 1])
def test_both_sides_keep_their_cluster_as_they_change(neo4j, microclust, switch_size):
    shoppers(neo4j)
    refresh(neo4j, TWO_SIDED)
    ids = tagged(neo4j)
    assert memberships(neo4j, "A") == [{"ties": 2, "side": "item"}]
    assert neo4j.value("RETURN COUNT { (:Product)-[:POLISHED]->(:Product) }") == 9
    assert ask(microclust, "missing_links", "otherName") == ["Fine A"]
    for key in ("Product:e", "g"):
        assert ask(microclust, "clusters_of", "id", key=key) == [ids["EFGdef"]]
    assert ask(microclust, "members", "side", id=ids["EFGdef"]) == ["member"] * 3 + ["item"] * 3

    nodes(neo4j, "Product", H={"sku": "h"})
    link(neo4j, "dH eH fH", "BUYS")
    neo4j.rows("MATCH ({tag: 'E'})-[m:IN_CLUSTER]->() REMOVE m.side")
    refresh(neo4j, TWO_SIDED, publishing={"switch_size": switch_size})

    assert tagged(neo4j) == {"ABCDabc": ids["ABCDabc"], "EFGHdef": ids["EFGdef"]}
    assert memberships(neo4j, "E") == memberships(neo4j, "H") == [{"ties": 3, "side": "item"}]
    assert ask(microclust, "changes", "joined") == [["Product:h"]]
    assert (refresh(neo4j, TWO_SIDED).updated, debris(neo4j)) == (0, [])


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"records": BUYING | {"key": None}}, marks=pytest.mark.long),
        pytest.param({"records": BUYING | {"label": None}}, marks=pytest.mark.long),
        {"records": {"relationships": "*", "two_sided": True}},
        pytest.param(
            {"records": BUYING | {"key": {"Product": ["sku", "name"]}}}, marks=pytest.mark.long
        ),
        {"key": "number", "display": {"Product": "sku"}},
        pytest.param({"key": ["tenant", "ticker"]}, marks=pytest.mark.long),
        pytest.param({"partition_by": "tenant"}, marks=pytest.mark.long),
    ],
)
@pytest.mark.long
def test_two_sides_take_any_keys(one_neo4j, microclust, changes):
    shoppers(one_neo4j, tenant="north")
    one_neo4j.rows("MATCH (n:Company) SET n.number = size(split('abcdef', n.tag)[0])")
    assert settled(one_neo4j, TWO_SIDED | changes, **AUTO) == ["ABCDabc", "EFGdef"]
    for key in ask(microclust, "members", id=tagged(one_neo4j)["EFGdef"]):
        assert ask(microclust, "clusters_of", "size", key=key) == [6]


@pytest.mark.long
def test_an_item_may_be_in_the_clusters_of_several_tenants(one_neo4j):
    shoppers(one_neo4j, tenant="north")
    companies(one_neo4j, "xyz", tenant="south")
    link(one_neo4j, list(product("xyz", "EFG")), "BUYS")
    source = TWO_SIDED | {"partition_by": "tenant"}
    assert settled(one_neo4j, source, **AUTO) == ["ABCDabc", "EFGdef", "EFGxyz"]
    alone = steps.refresh(one_neo4j.database, job_of(source=source, **AUTO), partitions=["south"])
    assert (alone.run.updated, alone.run.polished_removed, len(tagged(one_neo4j))) == (0, 0, 3)


def test_items_in_a_property_are_listed_on_their_cluster(one_neo4j):
    companies(one_neo4j, "abc", codes=[7, 8])
    companies(one_neo4j, "def", codes=[1, 2, 3])
    source = {"relationships": None, "records": {"property": "codes", "two_sided": True}}
    assert settled(one_neo4j, source, **AUTO) == ["abc", "def"]
    listed = one_neo4j.column("MATCH (k:MicroCluster) RETURN k.items ORDER BY k.name")
    assert listed == [["7", "8"], ["1", "2", "3"]]


def test_an_item_that_is_deleted_in_mid_run_is_left_out(one_neo4j):
    shoppers(one_neo4j)
    job = job_of(source=TWO_SIDED, **AUTO)
    result = steps.cluster(job, steps.extract(one_neo4j.database, job))
    one_neo4j.rows("MATCH (n {tag: 'G'}) DETACH DELETE n")
    assert steps.publish(one_neo4j.database, job, result).run.missing_nodes == 1
    assert (sorted(tagged(one_neo4j)), memberships(one_neo4j, "d")) == (
        ["ABCDabc", "EFdef"],
        [{"ties": 2}],
    )


@pytest.mark.parametrize(
    ("damage", "records", "message"),
    [
        ("CREATE (:Product {sku: 'g'})", BUYING, "Several nodes are the item 'Product:g'"),
        (
            "MATCH (a {tag: 'a'}), (b {tag: 'b'}) CREATE (a)-[:BUYS]->(b)",
            BUYING | {"label": None},
            "'a' would be both a record and an item.*direction",
        ),
    ],
)
def test_items_that_cannot_have_their_own_memberships_are_refused(
    one_neo4j, damage, records, message
):
    shoppers(one_neo4j)
    one_neo4j.rows(damage)
    with pytest.raises(InputError, match=message):
        refresh(one_neo4j, TWO_SIDED | {"records": records})


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([1.0, 2.0], "of 'z' has the length 2, but most have 3"),
        ([0.0, 0.0, 0.0], "of 'z' is all zeros"),
        ([1.0, float("nan"), 0.0], "of 'z' holds NaN"),
        ("[1, 2, 3]", "of 'z' is not a list of numbers"),
    ],
)
def test_a_bad_vector_is_named_and_a_missing_one_is_left_out(one_neo4j, caplog, value, message):
    fill, source, _ = KINDS["vectors"]
    fill(one_neo4j)
    companies(one_neo4j, "y")
    assert refresh(one_neo4j, source).clusters == 3
    assert "without a vector in 'embedding' are left out: 1" in caplog.text
    companies(one_neo4j, "z", embedding=value)
    with pytest.raises(InputError, match=message):
        refresh(one_neo4j, source)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.long
def test_the_explorer_shows_each_kind_and_its_cypher_runs(one_neo4j, explore, tmp_path, kind):
    fill, source, expected = KINDS[kind]
    fill(one_neo4j)
    refresh(one_neo4j, source)
    write_page(
        page := tmp_path / "page.html", *published.read_published(one_neo4j.database, "companies")
    )
    explorer = explore(page, view_of("cluster", tagged(one_neo4j)[expected[0]]))

    shown = explorer.subjects("Members") + explorer.subjects("Items")
    assert shown == [row["key"] for row in one_neo4j.rows(explorer.cypher()["Members"])]
    weight = {"weights": ["27"], "direction": ["8"], "two sides": ["12"]}.get(kind, [])
    *weights, confidence, count = explorer.rows("Members")[0][2:]
    assert (weights, count) == (weight, "1")
    assert 0 < float(confidence) < 1
    assert explorer.frame.locator(".warning").count() == 0
    assert explorer.subjects("The partners that define it") == list("lmnk" * (kind == "direction"))
    for view in ("#/", view_of("node", shown[0]), view_of("node", shown[-1])):
        assert all(
            map(
                one_neo4j.rows,
                (
                    text
                    for title, text in explorer.go(view).cypher().items()
                    if title in ("Counts", "Its clusters")
                ),
            )
        )
