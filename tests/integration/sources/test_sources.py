"""Every kind of source, and what is said when one cannot be used."""

import socket
from datetime import UTC, date, datetime, timedelta

import pytest

import microclust_core as mc
from microclust_core.refresh import steps
from tests.integration.support.graphs import clusters, job_of, night, set_groups, write_job

CUSTOM = {"relationships": None}


def edges_of(neo4j, **source):
    job = job_of(source=source)
    result = steps.cluster(job, steps.extract(neo4j.database, job)).only
    return [f"{a}{b}" for a, b in mc.Graph(result.result.graph).edges()]


def test_direction_repeats_loops_and_other_labels_do_not_count(neo4j):
    neo4j.rows(
        """CREATE (a:Company {ticker: 'a'}), (b:Company {ticker: 'b'}), (p:Person {ticker: 'p'})
        WITH a, b, p UNWIND [[a, b], [b, a], [a, b], [a, a], [a, p], [p, b]] AS pair
        WITH pair[0] AS x, pair[1] AS y CREATE (x)-[:SHARES_DIRECTOR]->(y)"""
    )
    assert edges_of(neo4j) == ["ab"]


def test_a_filter_keeps_relationships_by_weight_and_by_date(neo4j):
    today = datetime.now(UTC)
    neo4j.rows(
        """CREATE (a:Company {ticker: 'a'}) WITH a UNWIND $rows AS row
        CREATE (a)-[:SHARES_DIRECTOR {weight: row[1], since: row[2]}]
               ->(:Company {ticker: row[0]})""",
        rows=[
            ["b", 1, date(2020, 1, 1)],
            ["c", 2, "2020-12-31T23:00:00"],
            ["d", 2.5, today - timedelta(days=3)],
            ["e", None, None],
        ],
    )
    assert edges_of(neo4j, where={"weight": {"min": 2}}) == ["ac", "ad"]
    assert edges_of(neo4j, where={"since": {"last_days": 7}}) == ["ad"]
    year = {"min": "2020-01-01", "max": "2020-12-31"}
    assert edges_of(neo4j, where={"since": year}) == ["ab", "ac"]
    assert edges_of(neo4j, where={"since": year, "weight": {"max": 1}}) == ["ab"]
    with pytest.raises(mc.InputError, match="compares 'since' with numbers"):
        edges_of(neo4j, where={"since": {"min": 2020}})
    with pytest.raises(mc.InputError, match="No source relationship has the property 'wieght'"):
        edges_of(neo4j, where={"wieght": {"min": 2}})


def test_a_custom_query_takes_parameters_which_are_not_stored(neo4j):
    set_groups(neo4j, "abcd")
    query = """MATCH (a:Company)-[:SHARES_DIRECTOR]->(b) WHERE NOT b.ticker IN $without
        RETURN a.ticker AS source, b.ticker AS target;"""
    source = CUSTOM | {"query": query, "parameters": {"without": ["d", "confidential"]}}

    steps.refresh(neo4j.database, job_of(source=source))

    assert list(clusters(neo4j)) == ["abc"]
    assert "confidential" not in str(neo4j.column("MATCH (n) RETURN properties(n)"))


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("MATCH (a:Company) SET a.x = 1 RETURN 'a' AS source, 'b' AS target", "must only read"),
        ("RETURN 'a' AS one, 'b' AS other", "returns one, other"),
        ("MATCH (a:Company) RETURN a AS source, a AS target", "not the node"),
        ("RETURN 'a' AS source, null AS target", "is missing"),
        ("RETURN 1 AS source, 2 AS target", "such as 1, 2, are not the ticker"),
        ("RETRUN 1", "Invalid input 'RETRUN'"),
        ("RETURN $x AS source, 'b' AS target", "parameter.*x"),
        ("MATCH (a)--(b) RETURN a.ticker AS source, b.ticker AS target", "own output"),
    ],
)
def test_a_custom_query_that_cannot_serve_is_refused(neo4j, query, message):
    set_groups(neo4j, "abc")
    with pytest.raises(mc.InputError, match=message):
        edges_of(neo4j, **CUSTOM, query=query)
    assert not neo4j.rows("MATCH (n) WHERE n.x IS NOT NULL RETURN n")


@pytest.mark.parametrize(
    "records",
    [{"property": "products"}, {"relationships": "MAKES", "label": "Product", "key": "sku"}],
)
def test_records_come_from_a_list_or_through_a_relationship(neo4j, microclust, records):
    neo4j.rows(
        """UNWIND $rows AS row CREATE (c:Company {ticker: row[0], products: row[1]})
        FOREACH (sku IN row[1] | MERGE (p:Product {sku: sku}) CREATE (c)-[:MAKES]->(p))""",
        rows=[["a", [1, 2]], ["b", [1, 2, 3]], ["c", [1, 2]], ["d", [3, 4, 5]], ["e", None]],
    )
    source = CUSTOM | {"records": records | {"similarity": {"threshold": 0.5}}}

    steps.refresh(neo4j.database, job_of(source=source))

    assert list(clusters(neo4j)) == ["abc"]
    pair = ("--param", "key=a", "--param", "other=b")
    assert microclust("query", "shared_items", "--job", "companies", *pair).out.split() == [
        "item",
        "1",
        "2",
    ]
    assert (
        "Use shared_items"
        in microclust("query", "shared_partners", "--job", "companies", *pair).err
    )


def test_several_labels_and_types_of_any_name_with_integer_keys_and_no_index(neo4j, microclust):
    odd = "x`) DETACH DELETE n // \\u0060 {a} $b '\" 株"
    labels, types, key = [f"A{odd}", "Bank"], [f"T{odd}", "OWNS"], f"k{odd}"
    neo4j.rows(
        """UNWIND range(0, 3) AS i CREATE (n:$($labels[i % 2])) SET n[$key] = $big + i
        WITH collect(n) AS nodes UNWIND nodes AS a UNWIND nodes AS b
        WITH a, b WHERE a[$key] < b[$key] CREATE (a)-[:$($types[a[$key] % 2])]->(b)""",
        labels=labels,
        types=types,
        key=key,
        big=2**62,
    )
    output = {name: name + odd for name in ("cluster_label", "membership_type", "polished_type")}
    job = job_of(odd, {"label": labels, "relationships": types, "key": key}, output=output)

    runs = [steps.refresh(neo4j.database, job).run for _ in range(2)]

    assert [(r.born, r.updated, r.polished_added) for r in runs] == [(1, 0, 6), (0, 0, 0)]
    assert set(neo4j.column("MATCH ()-[r]->() RETURN type(r)")) == {
        *types,
        output["membership_type"],
        output["polished_type"],
    }
    assert [output["cluster_label"]] in neo4j.column("MATCH (n) RETURN labels(n)")
    peers = microclust("query", "peers", "--job", odd, "--param", f"key={2**62}").out
    assert str(2**62 + 3) in peers


@pytest.mark.parametrize(
    ("damage", "source", "message"),
    [
        ("REMOVE n.ticker SET n.name = 'Acme'", {}, "missing on 1 of 3, such as {'name': 'Acme'}"),
        ("SET n.ticker = 'b'", {}, "'b' is on 2 nodes"),
        ("SET n.ticker = 7", {}, "with integers, such as 7"),
        ("SET n.ticker = 1.5", {}, "must be text or an integer, but one is 1.5"),
        ("SET n.x = 1", {"key": "tikcer"}, "'tikcer' of Company nodes is missing on 3 of 3"),
        ("SET n.x = 1", {"label": "company"}, "no label 'company'. Did you mean 'Company'?"),
        ("SET n.x = 1", {"relationships": "SHARES_DIRECTORS"}, "Did you mean 'SHARES_DIRECTOR'?"),
        ("SET n.x = 1", CUSTOM | {"records": {"property": "x"}}, "must hold a list of items"),
        ("SET n.x = 1", CUSTOM | {"records": {"property": "y"}}, "No source node has the property"),
    ],
)
def test_a_source_that_cannot_be_used_is_named_with_examples(
    neo4j, microclust, tmp_path, damage, source, message
):
    set_groups(neo4j, "abc")
    neo4j.rows(f"MATCH (n {{ticker: 'a'}}) {damage}")

    outcome = microclust("refresh", write_job(tmp_path, source=source))

    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert neo4j.value("RETURN COUNT { () }") == 3


def test_a_node_with_neither_key_nor_edge_is_left_out_with_a_warning(neo4j, caplog):
    neo4j.rows("CREATE (:Company {name: 'Acme'})")
    assert night(neo4j, "abc").clusters == 1
    assert "Acme" in caplog.text


def test_a_wrong_login_or_address_is_named(neo4j, microclust, tmp_path, monkeypatch):
    job = write_job(tmp_path)
    monkeypatch.setattr("microclust_core.store.database.connection.UNREACHABLE_SECONDS", 0)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for name, value, status, message in (
            ("NEO4J_PASSWORD", "not-the-secret", 2, "the password is wrong"),
            ("NEO4J_DATABASE", "absent", 2, "NEO4J_DATABASE"),
            ("NEO4J_URI", f"bolt://127.0.0.1:{unused.getsockname()[1]}", 1, "Cannot reach Neo4j"),
            ("NEO4J_URI", "http://127.0.0.1:7474", 2, "is not a Neo4j URI"),
            ("NEO4J_URI", "", 2, "microclust neo4j start"),
        ):
            with monkeypatch.context() as patch:
                patch.setenv(name, value)
                outcome = microclust("refresh", job)
            assert outcome.status == status
            assert message in outcome.err
            assert "not-the-secret" not in outcome.err
