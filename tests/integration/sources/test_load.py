"""`microclust load`."""

import gzip

import networkx as nx
import pytest

from tests.files.writers import WRITERS
from tests.integration.support.graphs import snapshot

NAMES = ("--label", "Company", "--key", "ticker", "--type", "SUPPLIES")
PAIRS = "MATCH (a)-[:SUPPLIES]->(b) RETURN [a.ticker, b.ticker] AS pair ORDER BY pair"


@pytest.fixture
def load(microclust, tmp_path):
    def run(edges, *flags, nodes=None):
        (tmp_path / "edges").write_bytes(edges if isinstance(edges, bytes) else edges.encode())
        if nodes:
            (tmp_path / "nodes.csv").write_text(nodes)
            flags = (*flags, "--nodes", tmp_path / "nodes.csv")
        return microclust("load", tmp_path / "edges", *NAMES, *flags)

    return run


def test_keys_stay_as_typed_and_loading_again_changes_nothing(neo4j, load):
    edges = "source,target,weight\n007,7,2\nNAN,TRUE,\n"
    nodes = "ticker,name,staff\n007,Bond Ltd,12\n7,Seven,\n"

    first = load(edges, nodes=nodes)
    before = snapshot(neo4j)
    second = load(edges, nodes=nodes)

    assert "4 Company nodes (4 new) and 2 SUPPLIES relationships (2 new)" in first.out
    assert "such as 'NAN', are not among the nodes" in first.err
    assert second.out.count("(0 new)") == 2
    assert snapshot(neo4j) == before
    assert neo4j.column(PAIRS) == [["007", "7"], ["NAN", "TRUE"]]
    assert neo4j.value("MATCH (n {ticker: '007'})-[r]->() RETURN [properties(n), r.weight]") == [
        {"ticker": "007", "name": "Bond Ltd", "staff": 12},
        2,
    ]


def test_edges_attach_to_the_nodes_that_exist(neo4j, load):
    neo4j.rows("CREATE (:Company {ticker: 'a', name: 'Acme', city: 'Oslo'})")

    outcome = load("source,target\na,b\n", nodes="ticker,name,staff\na,,5\nb,Bolt,\n")

    assert "2 Company nodes (1 new)" in outcome.out
    assert neo4j.value("MATCH (a)-[:SUPPLIES]->() RETURN properties(a)") == {
        "ticker": "a",
        "name": "Acme",
        "city": "Oslo",
        "staff": 5,
    }


def test_keys_take_the_integer_type_of_the_nodes_that_exist_and_it_says_so(neo4j, load):
    neo4j.rows("CREATE (:Company {ticker: 7})")

    outcome = load("source,target\n7,9223372036854775807\n")

    assert "have integer keys, so the file's keys are loaded as integers" in outcome.err
    assert neo4j.column(PAIRS) == [[7, 2**63 - 1]]
    assert neo4j.value("RETURN COUNT { () }") == 2


@pytest.mark.parametrize(
    ("existing", "key", "message"),
    [
        ([7], "007", "integer keys, such as 7, but the file has the key '007'"),
        ([7, "a"], "a", "Make them all text or all integers"),
        ([7.0], "7", "7.0 (FLOAT)"),
        (["a", "a"], "a", "'a' is on 2 nodes"),
        ([], "x" * 9000, "too long to index"),
    ],
    ids=["not an integer", "mixed", "floats", "repeated", "too long"],
)
def test_keys_that_would_not_find_their_node_load_nothing(neo4j, load, existing, key, message):
    neo4j.rows("UNWIND $keys AS key CREATE (:Company {ticker: key})", keys=existing)

    outcome = load(f"source,target\n{key},8\n")

    assert outcome.status == 2
    assert message in outcome.err
    assert neo4j.value("RETURN COUNT { () }") == len(existing)


def test_the_file_options_are_those_of_cluster(neo4j, load):
    text = "x;buyer;seller;value\r\n1;Müller;b;5\r\n2;c;d;1\r\n"
    flags = ["--source", "seller", "--target", "buyer", "--weight", "value", "--min-weight", "2"]

    outcome = load(gzip.compress(text.encode("cp1252")), *flags, "--encoding", "cp1252")

    assert neo4j.column(PAIRS) == [["b", "Müller"]]
    assert "1 of 2 rows is below --min-weight" in outcome.err


@pytest.mark.parametrize("name", ["GEXF of NetworkX", "node-link"])
def test_a_graph_file_brings_its_nodes_and_they_go_by_the_key(neo4j, load, name):
    graph = nx.Graph([(1, 2, {"weight": 2.5})])
    graph.add_nodes_from((at, {"ticker": ticker, "staff": at}) for at, ticker in enumerate("ABC"))

    outcome = load(WRITERS[name].write(graph))

    assert "3 Company nodes (3 new) and 1 SUPPLIES relationship (1 new)" in outcome.out
    query = "MATCH (a)-[r:SUPPLIES]->(b) RETURN [a.ticker, a.staff, r.weight, b.ticker] AS row"
    assert neo4j.column(query) == [["B", 1, 2.5, "C"]]
