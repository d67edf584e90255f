"""From a database to a job that runs, and what a job would read."""

import json
from itertools import combinations, product

import pytest
import yaml

from tests.integration.support.graphs import set_edges, set_groups, snapshot, write_job
from tests.integration.support.places import departments
from tests.integration.support.shapes import companies, join, link, nodes, tagged


@pytest.fixture
def init(microclust, tmp_path):
    """Runs init, which must write nothing to the database, then its job. Gives source and text."""

    def run(neo4j, *options):
        before, path = snapshot(neo4j), tmp_path / "companies.yaml"
        assert microclust("init", "--out", path, *options).status == 0
        assert snapshot(neo4j) == before
        outcome = microclust("refresh", path)
        assert outcome.status == 0, outcome.err
        return yaml.safe_load(path.read_text())["source"], path.read_text()

    return run


def test_the_companies_get_the_job_of_the_manual(one_neo4j, load_companies, microclust, tmp_path):
    load_companies()
    (tmp_path / "job.yaml").write_text(first := microclust("init").out)

    source = {"label": "Company", "key": "ticker", "display": "name"}
    assert yaml.safe_load(first)["source"] == source | {"relationships": "SHARES_DIRECTOR"}
    assert "14,043  (:Company)-[:SHARES_DIRECTOR]->(:Company)" in first
    assert microclust("refresh", tmp_path / "job.yaml").status == 0
    assert microclust("init").out == first.replace("name: company", "name: company_2")


def test_the_products_of_buyers_become_a_signal(neo4j, init):
    nodes(neo4j, "Buyer", **{tag: {"buyerId": at} for at, tag in enumerate("abcxyz")})
    nodes(neo4j, "Product", **{tag: {} for tag in "pqrs"})
    nodes(neo4j, "Country", k={})
    link(neo4j, [*product("abc", "pq"), *product("xyz", "rs")], "BOUGHT")
    link(neo4j, product("abcxyz", "k"), "LIVES_IN")
    link(neo4j, "ax", "REFERRED")

    source, _ = init(neo4j)

    assert source["key"] == "buyerId"
    assert source["signals"]["product"] == {"path": "-[:BOUGHT]->(:Product)"}
    assert sorted(tagged(neo4j)) == ["abc", "xyz"]


@pytest.mark.parametrize("common", ["Entity:", ""])
@pytest.mark.long
def test_a_knowledge_graph_takes_every_type(one_neo4j, init, common):
    groups = [[f"{letter}{at}" for at in range(10)] for letter in "abcde"]
    for kind in range(5):
        own = {group[at]: {"id": f"{at}{group[0]}"} for group in groups for at in (kind, kind + 5)}
        nodes(one_neo4j, f"{common}Kind{kind}", **own)
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    one_neo4j.rows(
        """UNWIND range(0, size($pairs) - 1) AS i
        MATCH (a {tag: $pairs[i][0]}), (b {tag: $pairs[i][1]})
        CREATE (a)-[:$('TYPE_' + i % 200)]->(b)""",
        pairs=pairs,
    )
    if common:
        nodes(one_neo4j, "Chunk", chunk={})
        link(one_neo4j, [("chunk", tag) for group in groups for tag in group], "MENTIONS")

    source, _ = init(one_neo4j)

    labels = "Entity" if common else [f"Kind{kind}" for kind in range(5)]
    assert (source["label"], source["key"], source["relationships"]) == (labels, "id", "*")
    assert sorted(tagged(one_neo4j)) == ["".join(group) for group in groups]


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ("SET n.id = CASE WHEN n.tag IN ['a', 'b'] THEN 1 ELSE n.code END", "code"),
        (
            "SET n.tenant = n.tag < 'c', n.group_id = toString(n.tag < 'c'), n.code = n.code % 2",
            ["group_id", "code"],
        ),
        ("SET n.revenue = n.code REMOVE n.code", "microclustKey"),
        (
            "WITH n WHERE n.tag > 'b' SET n:Bank, n.lei = n.code - 2 REMOVE n:Company, n.code",
            {"Company": "code", "Bank": "lei"},
        ),
    ],
)
def test_the_key_is_what_identifies_the_nodes_or_else_is_generated(one_neo4j, init, change, key):
    nodes(one_neo4j, "Company", **{tag: {"code": at} for at, tag in enumerate("abcd")})
    join(one_neo4j, "abcd")
    one_neo4j.rows(f"MATCH (n) {change}")
    one_neo4j.rows("MATCH (n) REMOVE n.tag")

    source, _ = init(one_neo4j)

    assert (source["key"], "generate_key" in source) == (key, key == "microclustKey")
    assert one_neo4j.column("MATCH (k:MicroCluster) RETURN k.size") == [4]


def test_odd_names_are_quoted_and_every_hint_runs_once_uncommented(
    one_neo4j, init, microclust, tmp_path
):
    nodes(one_neo4j, "no", **{tag: {"a\n#b": tag, "tenant": 1} for tag in "abcd"})
    for at, pair in enumerate(combinations("abcd", 2)):
        link(one_neo4j, [pair], "POLISHED", **{"amount (€)": at + 0.5, "since": "2999-01-01"})
    one_neo4j.rows("MATCH (n) REMOVE n.tag")

    source, text = init(one_neo4j)

    assert (source["label"], source["key"]) == ("no", "a\n#b")
    edited = text.replace("\n  # ", "\n  ").replace("name: companies", "name: edited")
    (tmp_path / "edited.yaml").write_text(edited)
    found = json.loads(microclust("check", tmp_path / "edited.yaml", "--format", "json").out)
    assert [(row["removes"], row["of"]) for row in found["conditions"]] == [(2, 6), (0, 6)]
    assert (len(found["partitions"]), found["faults"]) == (1, [])


@pytest.mark.long
def test_the_hints_at_places_and_levels_run_once_uncommented(one_neo4j, init, microclust, tmp_path):
    set_edges(one_neo4j, departments())
    job, hints = init(one_neo4j)[1].split("\n# clustering")
    (tmp_path / "edited.yaml").write_text(job + "\nclustering" + hints.replace("\n# ", "\n"))

    run = json.loads(microclust("refresh", tmp_path / "edited.yaml", "--format", "json").out)

    assert (run["levels"], run["near"], run["labels_changed"]) == (1, 7, 67)


def test_init_says_why_it_has_no_job_and_replaces_no_file(one_neo4j, microclust, tmp_path):
    (tmp_path / "mine.yaml").write_text("mine")
    assert "no labelled node" in microclust("init").err
    companies(one_neo4j, "ab")
    for options, said in (
        ([], "have no relationship"),
        (["--label", "company"], "Did you mean 'Company'?"),
        (["--out", tmp_path / "mine.yaml"], "is left as it is"),
    ):
        outcome = microclust("init", *options)
        assert (outcome.status, outcome.out, said in outcome.err) == (2, "", True)
    assert (tmp_path / "mine.yaml").read_text() == "mine"


def test_check_counts_what_is_read_and_what_each_condition_removes(neo4j, microclust, tmp_path):
    companies(neo4j, "abcd", open=True)
    companies(neo4j, "e", open=False)
    nodes(neo4j, "Invoice", i={})
    link(neo4j, "ab ba bc ae ai", amount=5)
    link(neo4j, "cd", amount=1)
    source = {"where": {"amount": {"min": 2}}, "where_node": {"open": {"equals": True}}}
    before = snapshot(neo4j)

    outcome = microclust("check", write_job(tmp_path, source=source), "--format", "json")

    found = json.loads(outcome.out)
    assert (outcome.status, snapshot(neo4j)) == (0, before)
    assert (found["nodes"], found["relationships"]) == ({"Company": 4}, {"SHARES_DIRECTOR": 3})
    assert (found["edges"], found["linked_nodes"]) == (2, 3)
    assert [(row["place"], row["removes"], row["of"]) for row in found["conditions"]] == [
        ("source.where_node.open", 1, 5),
        ("source.where.amount", 1, 4),
    ]
    assert {row["why"]: row["relationships"] for row in found["passed_over"]} == {
        "the far end has another label": 1,
        "the far end fails a condition": 1,
    }


def test_check_names_all_that_is_wrong_at_once(one_neo4j, microclust, tmp_path):
    nodes(one_neo4j, "Company", a={"ticker": "x"}, b={"ticker": "x"})
    link(one_neo4j, "ab", amount="much", since=1)
    where = {"amount": {"min": 2}, "snice": {"is_null": True}}

    outcome = microclust("check", write_job(tmp_path, source={"where": where}))

    assert outcome.status == 2
    for said in ("has 'much'", "'x' is on 2 nodes", "Did you mean 'since'?"):
        assert said in outcome.err


@pytest.mark.parametrize(("strangers", "status"), [(2, 0), (50, 3)])
def test_check_fails_if_most_pairs_of_a_query_have_unknown_keys(
    one_neo4j, microclust, tmp_path, strangers, status
):
    set_groups(one_neo4j, "abc")
    pairs = [["a", "b"], ["b", "c"], ["a", "c"], *(["a", f"x{n}"] for n in range(strangers))]
    query = "UNWIND $pairs AS pair RETURN pair[0] AS source, pair[1] AS target"
    source = {"relationships": None, "query": query, "parameters": {"pairs": pairs}}

    outcome = microclust("check", write_job(tmp_path, source=source))

    assert (outcome.status, f"left out: {strangers} of {len(pairs)}" in outcome.err) == (
        status,
        True,
    )
