"""The Cypher library, through the command line and as the files stand."""

import json
import re

import pytest

from microclust_core.refresh import steps
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving.queries import library
from microclust_core.store.statements.templates import CYPHER, cypher_file
from tests.integration.support import shapes
from tests.integration.support.graphs import clusters, job_of, night, set_edges
from tests.integration.support.places import placing_job

FIRST = "ab ac ad bc bd cd ef eg fg"
# Polishing supplies the missing a-e. The clusters are then abcde and efg.
SECOND = "ab ac ad bc bd be cd ce de ef eg fg"
RANKINGS = ("peers", "likely_links")
JOB = job_of(
    source={"display": "name"},
    clustering={"threshold": 0.4, "min_common": 3, "max_rounds": 1, "consolidate": False},
)


@pytest.fixture
def ids(neo4j):
    for edges in (FIRST, SECOND):
        set_edges(neo4j, edges.split())
        neo4j.rows("MATCH (n:Company) SET n.name = toUpper(n.ticker)")
        steps.refresh(neo4j.database, JOB)
    found = clusters(neo4j)
    return found["abcde"], found["efg"]


def test_every_query_answers_its_question(neo4j, ids, microclust):
    big, small = ids
    asked = set()

    def ask(name, columns, **given):
        asked.add(name)
        flags = [part for pair in given.items() for part in ("--param", "=".join(map(str, pair)))]
        outcome = microclust("query", name, "--job", "companies", "--format", "json", *flags)
        assert outcome.status == 0, outcome.err
        rows = json.loads(outcome.out)
        as_it_stands = neo4j.rows(
            cypher_file(f"queries/{name}"), job="companies", **library()[name].defaults | given
        )
        assert (json.loads(json.dumps(as_it_stands, default=str)) == rows) != (name in RANKINGS)
        return [tuple(row[column] for column in columns.split()) for row in rows]

    assert ask("clusters_of", "id ties", key="e") == [(big, 3), (small, 2)]
    assert ask("members", "name ties", id=big) == [("B", 4), ("C", 4), ("D", 4), ("A", 3), ("E", 3)]
    assert ("e", 3, False) in ask("peers", "key sharedTies linked", key="a", limit=4)
    mates = neo4j.column(cypher_file("queries/peers"), job="companies", key="a", limit=9)
    assert mates == list("ebcd")
    assert ask("likely_links", "key via", key="a", limit=1) == [("e", ["b", "c", "d"])]
    assert ask("shared_partners", "key inTheirCluster", key="a", other="e") == [
        (k, True) for k in "bcd"
    ]
    assert ask("shared_partners", "key inTheirCluster", key="b", other="f") == [("e", False)]
    assert ask("bridges", "key ids") == [("e", sorted(ids))]
    assert ask("overlaps", "id shared", id=big) == [(small, ["e"])]
    assert ask("exposure", "id partners share member keys", key="f") == [
        (small, 2, 1.0, True, ["e", "g"]),
        (big, 1, 0.5, False, ["e"]),
    ]
    assert ask("largest", "name size") == [("B, C, D", 5), ("E, F, G", 3)]
    assert ask("densest", "id density") == [(small, 1.0), (big, 0.9)]
    assert ask("densest", "id", minSize=4) == [(big,)]
    assert ask("missing_links", "key other") == [("a", "e")]
    assert ask("changes", "id change joined") == [(big, "changed", ["e"])]
    assert ask("history", "change size", id=big) == [("born", 4), ("changed", 5)]
    assert ask("runs", "status current new changed") == [
        ("published", True, 0, 1),
        ("published", False, 2, 0),
    ]
    assert ask("revision", "revision") == [(4,)]
    # That one needs a job on records, and is tested with those.
    of_places = {"place_of", "near", "groups", "groups_of", "parts", "group_members"}
    of_profiles = {"profile", "search", "odd_members", "missing_values"}
    of_time = {"as_of", "diff", "path"}
    assert library().keys() - asked == {
        "shared_items",
        "decisions",
        *of_places,
        *of_profiles,
        *of_time,
    }


def operators(neo4j, statement):
    with neo4j.session() as session:
        pending, found = [session.run(f"EXPLAIN {statement}").consume().plan], []
    while pending:
        step = pending.pop()
        found.append(f"{step['operatorType']} {step['args'].get('Details', '')}")
        pending += step.get("children", [])
    return "\n".join(found)


def test_queries_that_start_from_a_key_or_an_id_use_an_index(neo4j):
    neo4j.rows("CREATE INDEX IF NOT EXISTS FOR (n:Company) ON (n.ticker)")
    neo4j.rows("CALL db.awaitIndexes()")
    night(neo4j, "abc", job=placing_job())
    statements = JobStore(neo4j.database, placing_job()).statements
    keyed = [query for query in library().values() if query.required.keys() & {"key", "id"}]
    keyed.remove(library()["path"])  # It searches lists of members.
    assert len(keyed) == 15
    for query in keyed:
        plan = operators(neo4j, statements[query.statement])
        assert "NodeIndexSeek" in plan, query.name
        assert not re.search(r"Scan(?!.*:MicroClusterRun)", plan), (query.name, plan)


def test_publishing_finds_source_nodes_without_scanning_or_an_index(neo4j):
    night(neo4j, "abc")
    for path in sorted([*CYPHER.glob("publish/*.cypher"), *CYPHER.glob("outputs/**/*.cypher")]):
        statement = path.read_text().replace("`ticker`", "unindexed")
        statement = statement.replace("`CLUSTER_OR_GROUP`", "MicroCluster")
        if "handles" in statement and path.stem != "read":
            plan = operators(neo4j, statement)
            assert "ByElementIdSeek" in plan, path.name
            assert "Scan" not in plan, (path.name, plan)


def test_a_query_prints_as_a_table_or_for_the_browser(neo4j, ids, microclust):
    asking = ("query", "clusters_of", "--job", "companies", "--param", "key=f")

    assert microclust(*asking).out.splitlines() == [
        "id                name     size  density  ties",
        f"{ids[1]}  E, F, G     3     1.00     2",
    ]
    command, statement = microclust(*asking, "--format", "cypher").out.split("\n", 1)
    parameters = neo4j.value("RETURN " + command.removeprefix(":params"))
    assert neo4j.column(statement, **parameters) == [ids[1]]


def test_a_mistaken_question_is_told_from_an_empty_answer(neo4j, microclust):
    night(neo4j, "abc", "xy")
    for arguments, status, message in (
        (["peer"], 2, "Did you mean 'peers'?"),
        (["peers"], 2, "Add --param key="),
        (["peers", "--param", "ticker=a"], 2, "It takes key, limit"),
        (["largest", "--param", "limit=all"], 2, "whole number"),
        (["largest", "--job", "compnaies"], 2, "Did you mean 'companies'?"),
        (["peers", "--param", "key=A"], 0, "No Company node has the ticker 'A'"),
        (["clusters_of", "--param", "key=x"], 0, "It is in no cluster"),
        (["overlaps", "--param", "id=0"], 0, "No rows"),
    ):
        outcome = microclust("query", "--job", "companies", *arguments)
        assert (outcome.status, outcome.out) == (status, "")
        assert message in outcome.err


@pytest.mark.parametrize("query", ["peers", "path"])
@pytest.mark.parametrize("typed", ["aapl", "APPL", "apple", "Aple Inc"])
def test_an_unknown_key_gets_near_ones_also_by_display_name(one_neo4j, microclust, query, typed):
    names = {"AAPL": "Apple Inc.", "MSFT": "Microsoft", "KO": "Coca-Cola"}
    shapes.nodes(one_neo4j, "Company", **{k: {"ticker": k, "name": v} for k, v in names.items()})
    shapes.join(one_neo4j, list(names))
    steps.refresh(one_neo4j.database, job_of(source={"display": "name"}))

    said = microclust(
        "query", query, "--job=companies", "--param=key=KO", f"--param=key={typed}"
    ).err

    assert "Did you mean 'AAPL' (Apple Inc.)?" in said
    assert "--param key is given more than once" in said
