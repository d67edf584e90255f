"""Keys by label, composite keys and generated keys, wherever a key shows or is asked for."""

import re
from datetime import date

import pytest

import microclust_core as mc
from microclust_core.job.identity import joined
from microclust_core.refresh import steps
from microclust_core.store.jobs import JobStore
from microclust_core.store.schema import index_hints
from tests.explorer.browsing import view_of
from tests.integration.answers.test_queries import operators
from tests.integration.support.graphs import content_of, job_of, snapshot, write_job
from tests.integration.support.shapes import ask, companies, join, link, nodes, settled, tagged

BY_LABEL = {"label": ["Company", "Bank"], "key": {"Company": "ticker", "Bank": "lei"}}
GENERATED = {"key": "uid", "generate_key": True}


@pytest.fixture
def two_labels(neo4j):
    """The banks have the companies' keys, one of them as an integer."""
    nodes(
        neo4j, "Company", a={"ticker": "1"}, b={"ticker": "K", "name": "Bolt"}, c={"ticker": "x:y"}
    )
    nodes(neo4j, "Bank", x={"lei": 1}, y={"lei": "K", "title": "Yield"}, z={"lei": "only"})
    join(neo4j, "abz", "cxy")
    return neo4j


def test_each_label_has_its_own_key_with_any_values(two_labels, microclust):
    display = {"Company": "name", "Bank": "title"}
    assert settled(two_labels, BY_LABEL | {"display": display}) == ["abz", "cxy"]

    assert sorted(ask(microclust, "largest", "name")) == [
        "Bank:1, Yield, Company:x:y",
        "Bank:only, Company:1, Bolt",
    ]
    for key in ("Bank:1", '["Bank", 1]', '{"lei": 1}'):
        assert sorted(ask(microclust, "peers", key=key)) == ["Bank:K", "Company:x:y"]
    assert sorted(ask(microclust, "peers", key="only")) == ["Company:1", "Company:K"]
    assert ask(microclust, "shared_partners", key="x:y", other="Bank:K") == ["Bank:1"]
    unclear = microclust("query", "peers", "--job", "companies", "--param", "key=K")
    assert (unclear.status, "Bank:K or Company:K" in unclear.err) == (2, True)
    absent = microclust("query", "peers", "--job", "companies", "--param", "key=Bank:none")
    assert "has the Company:ticker or Bank:lei 'Bank:none'" in absent.err

    link(two_labels, "xa xb xz")
    steps.refresh(two_labels.database, job_of(source=BY_LABEL))
    assert ask(microclust, "history", "joined", id=tagged(two_labels)["abxz"])[-1] == ["Bank:1"]


def test_equal_keys_under_two_labels_are_not_told_to_merge(one_neo4j):
    companies(one_neo4j, "abc")
    nodes(one_neo4j, "Bank", x={"ticker": "a"})
    join(one_neo4j, "abcx")

    with pytest.raises(mc.InputError, match="different labels") as refusal:
        settled(one_neo4j, {"label": ["Company", "Bank"]})

    assert "erge" not in str(refusal.value)
    assert str(refusal.value).endswith("key: {Company: ticker, Bank: ticker}")


def test_a_key_that_repeats_is_shown_the_property_that_would_complete_it(one_neo4j):
    nodes(one_neo4j, "Company", a={"ticker": "x", "tenantId": 1}, b={"ticker": "x", "tenantId": 2})
    join(one_neo4j, "ab")
    with pytest.raises(mc.InputError, match=re.escape("key: [tenantId, ticker]")):
        settled(one_neo4j, {})


def test_composite_keys_never_run_together(neo4j, microclust):
    parts = [
        ("a:b", "c"),
        ("a", "b:c"),
        ("a%3Ab", "c"),
        (7, True),
        (date(2020, 1, 2), "'\\ $x"),
        ("", 1.5),
    ]
    nodes(
        neo4j, "Company", **{t: {"p": p, "q": q} for t, (p, q) in zip("abcdef", parts, strict=True)}
    )
    join(neo4j, "abcdef")

    assert settled(neo4j, {"key": ["p", "q"]}) == ["abcdef"]

    keys = set(map(joined, parts))
    assert set(neo4j.value("MATCH (k:MicroCluster) RETURN k.members")) == keys
    for key in keys:
        assert set(ask(microclust, "peers", key=key)) == keys - {key}
        printed = microclust(
            "query", "peers", "--job", "companies", "--param", f"key={key}", "--format", "cypher"
        )
        command, statement = printed.out.split("\n", 1)
        assert (
            len(neo4j.rows(statement, **neo4j.value("RETURN " + command.removeprefix(":params"))))
            == 5
        )
    assert "a:b:c" not in ask(microclust, "peers", key='{"q": "b:c", "p": "a"}')


@pytest.mark.parametrize(
    "source",
    [
        {"label": ["Firm", "Lender"], "key": {"Firm": "ticker", "Lender": "lei"}},
        {"label": "Branch", "key": ["ticker", "name"]},
    ],
)
def test_such_keys_are_found_through_the_indexes_that_refresh_suggests(neo4j, source):
    """The labels are this test's own, so no other index or older sample sways the planner."""
    job = job_of(source=source)
    for label in job.source.label:
        neo4j.rows(f"UNWIND range(1, 300) AS i CREATE (:{label} {{ticker: i, name: i, lei: i}})")
    for hint in index_hints(job.source, ()):
        neo4j.rows(hint.partition(": ")[2].replace("INDEX", "INDEX IF NOT EXISTS"))
    neo4j.rows("CALL db.awaitIndexes()")

    statement = JobStore(neo4j.database, job).statements["published/find"]

    assert "Scan" not in operators(neo4j, f"CYPHER replan=force {statement}")


@pytest.mark.long
def test_the_explorer_and_its_cypher_know_such_keys(one_neo4j, microclust, explore, tmp_path):
    nodes(one_neo4j, "Company", a={"ticker": "1"}, b={"ticker": "2"})
    nodes(one_neo4j, "Bank", x={"lei": 1})
    join(one_neo4j, "abx")
    job = write_job(tmp_path, source=BY_LABEL)
    assert microclust("refresh", job).status == 0
    assert microclust("report", job, "--out", tmp_path / "page.html").status == 0

    explorer = explore(tmp_path / "page.html", view_of("node", "Bank:1"))

    rows = one_neo4j.rows(explorer.cypher()["Its edges"])
    assert (
        [row["key"] for row in rows] == explorer.subjects("Its edges") == ["Company:1", "Company:2"]
    )
    assert len(one_neo4j.rows(explorer.go("#/").cypher()["Before and after"])) == 6


def test_clusters_keep_their_ids_when_the_job_takes_another_key(one_neo4j):
    companies(one_neo4j, "abcxyz", country="US")
    join(one_neo4j, "abc", "xyz")
    settled(one_neo4j, {})
    before = tagged(one_neo4j)

    assert settled(one_neo4j, {"key": ["country", "ticker"]}) == ["abc", "xyz"]

    assert tagged(one_neo4j) == before
    assert ["US:a", "US:b", "US:c"] in one_neo4j.column("MATCH (k:MicroCluster) RETURN k.members")


def test_keys_are_generated_once_and_only_for_the_jobs_nodes(neo4j):
    nodes(neo4j, "Company", a={"uid": "mine"}, b={}, c={}, d={"closed": True})
    nodes(neo4j, "Person", p={})
    join(neo4j, "abcdp")
    source = GENERATED | {"where_node": {"closed": {"is_null": True}}}

    def keys():
        return dict(neo4j.column("MATCH (n) WHERE n.uid IS NOT NULL RETURN [n.tag, n.uid]"))

    assert settled(neo4j, source) == ["abc"]
    first = keys()
    assert (sorted(first), first["a"], len(first["b"])) == (["a", "b", "c"], "mine", 36)

    neo4j.rows("MATCH (n {tag: 'd'}) REMOVE n.closed")
    assert settled(neo4j, source) == ["abcd"]
    assert first.items() < keys().items()


def test_each_label_gets_its_own_generated_key(one_neo4j):
    nodes(one_neo4j, "Company", a={"ticker": 1}, b={})
    nodes(one_neo4j, "Bank", x={})
    join(one_neo4j, "abx")

    assert settled(one_neo4j, BY_LABEL | {"generate_key": True}) == ["abx"]

    assert sorted(map(sorted, one_neo4j.column("MATCH (n:Company|Bank) RETURN keys(n)"))) == [
        ["lei", "tag"],
        *[["tag", "ticker"]] * 2,
    ]


def test_only_a_real_run_generates_keys(one_neo4j, microclust, tmp_path):
    companies(one_neo4j, "abc")
    join(one_neo4j, "abc")
    before, job = snapshot(one_neo4j), write_job(tmp_path, source=GENERATED)

    assert "1 (1 born)" in microclust("refresh", job, "--dry-run").out
    assert "to be generated for 3 nodes" in microclust("check", job).out
    assert microclust("tune", job).status == 0
    with pytest.raises(mc.InputError, match="Did you mean"):
        mc.refresh(
            content_of(source=GENERATED | {"relationships": "SHARES_DIRECTORS"}), one_neo4j.driver
        )

    assert snapshot(one_neo4j) == before


def test_no_key_is_generated_beside_integers(one_neo4j):
    nodes(one_neo4j, "Company", a={"uid": 1}, b={})
    join(one_neo4j, "ab")
    with pytest.raises(mc.InputError, match="Name a new property"):
        settled(one_neo4j, GENERATED)
    assert one_neo4j.column("MATCH (n:Company) RETURN n.uid ORDER BY n.tag") == [1, None]
