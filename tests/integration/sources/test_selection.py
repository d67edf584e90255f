"""Which relationships and nodes a job reads."""

import random
import re
from datetime import UTC, date, datetime, timedelta

import pytest
import yaml
from neo4j.exceptions import ClientError

import microclust_core as mc
from microclust_core.refresh import steps
from microclust_core.store.statements.conditions import ISO_DAY
from tests.integration.support.graphs import content_of, job_of, polished, write_job
from tests.integration.support.shapes import ask, companies, edges_read, join, link, nodes, settled


def star(neo4j, **values):
    """An edge from a to each tag, with that value as `p`."""
    companies(neo4j, ["a", *values])
    for tag, value in values.items():
        link(neo4j, [("a", tag)], p=value)


def test_every_type_is_read_but_for_the_output_of_any_job(neo4j):
    companies(neo4j, "abcde")
    link(neo4j, "ab bc", "OWNS")
    link(neo4j, "cd da", "is `part` of")
    filling = {"threshold": 0.5, "consolidate": False}
    for name, output in (
        ("usual", {}),
        ("other", {"polished_type": "NEAR", "membership_type": "IN"}),
    ):
        job = job_of(name, {"relationships": "*"}, clustering=filling, output=output)
        assert steps.refresh(neo4j.database, job).run.polished_edges == 6

    assert edges_read(neo4j, relationships="*") == "ab ad bc cd"
    link(neo4j, "de", "NEW", p=1)
    assert edges_read(neo4j, relationships="*") == "ab ad bc cd de"
    but_new = {"*": {}, "NEW": {"where": {"p": {"min": 2}}}}
    assert edges_read(neo4j, relationships=but_new) == "ab ad bc cd"
    neo4j.rows("MATCH (n {tag: 'e'}), (k:MicroCluster) CREATE (n)-[:WATCHES]->(k)")
    neo4j.rows("MATCH (n {tag: 'a'}), (k:MicroCluster) CREATE (n)-[:WATCHES]->(k)")
    records = {"relationships": "*", "direction": "out", "similarity": {"threshold": 0.01}}
    assert edges_read(neo4j, relationships=None, records=records) == ""


def test_equals_in_and_is_null(neo4j):
    hostile = "x' OR true // \\u0027"
    star(neo4j, b="open", c=hostile, d=None, e="2020-01-02")

    def passing(**condition):
        return edges_read(neo4j, where={"p": condition}).replace("a", "")

    assert passing(equals=hostile) == "c"
    assert passing(**{"in": ["open", "2020-01-02"]}) == "b e"
    assert passing(**{"in": ["open", None]}) == "b d"
    assert (passing(is_null=True), passing(is_null=False)) == ("d", "b c e")
    with pytest.raises(mc.InputError, match=r"with False, but .* text in quotes"):
        passing(equals=False)


def test_values_of_another_type_among_the_right_ones_are_told_of(one_neo4j, caplog):
    star(one_neo4j, b=7, c="7", d=7.0)
    assert edges_read(one_neo4j, where={"p": {"equals": 7}}) == "ab ad"
    assert "from 'a' to 'c' has '7'" in caplog.text


def test_a_date_may_be_stored_in_any_usual_way(neo4j):
    moment = datetime(2024, 3, 1, 23, 59, 59, tzinfo=UTC)
    epoch = int(moment.timestamp())
    forms = [moment.date(), moment, moment.replace(tzinfo=None), moment.isoformat()]
    forms += ["2024-03-01 10:00", "20240301T1000", epoch, epoch + 0.5, epoch * 1000 + 999]
    later = {"w": epoch + 1, "x": (epoch + 1) * 1000, "y": 253402300799, "z": 253402300799000}
    star(neo4j, **dict(zip("bcdefghij", forms, strict=True)), **later, o=0, p=-(10**11))

    def passing(**condition):
        return edges_read(neo4j, where={"p": condition}).replace("a", "").replace(" ", "")

    assert (
        passing(min="2024-03-01", max="2024-03-01") == passing(equals="2024-03-01") == "bcdefghij"
    )
    assert passing(min="2024-03-02") == "wxyz"
    assert passing(max="1970-01-01") == "op"
    assert passing(last_days=(datetime.now(UTC) - moment - timedelta(days=5)).days) == "yz"


@pytest.mark.parametrize("value", ["soon", "2023-02-29", "01/02/2024", "", 1.7e18, True, ["2024"]])
def test_what_is_no_date_is_named_with_its_relationship(one_neo4j, value):
    star(one_neo4j, b=date(2024, 1, 1), c=value)
    named = f"the SHARES_DIRECTOR relationship from 'a' to 'c' has {value!r}"
    with pytest.raises(mc.InputError, match=re.escape(named)):
        edges_read(one_neo4j, where={"p": {"min": "2020-01-01"}})


def test_years_and_days_as_numbers_are_not_taken_for_1970(one_neo4j):
    star(one_neo4j, b=2021, c=20240131)
    with pytest.raises(mc.InputError, match="give number bounds"):
        edges_read(one_neo4j, where={"p": {"max": "2020-01-01"}})


def test_the_pattern_for_dates_takes_what_the_server_takes(neo4j):
    rng = random.Random(0)
    years = ("1900", "2000", "2020", "2021", "2024", "2026")
    days = [
        f"{y}{s}{m:02}{s}{d:02}"
        for y in years
        for s in ("-", "")
        for m in range(14)
        for d in (0, 1, 28, 29, 30, 31, 32)
    ]
    odd = ["", "-05", "05", "-5", "-1-5", "-2-29", "-W53", "W537", "-W05-8", "-W5", "-366"]
    odd += ["365", "-000", "-Q1", "Q260", "-Q5", "-00", "1"]
    texts = [*days, *(year + tail for year in (*years, "0000") for tail in odd)]

    taken = neo4j.value("RETURN [text IN $texts WHERE text =~ $iso]", texts=texts, iso=ISO_DAY)

    assert len(neo4j.value("RETURN [text IN $texts | date(text)]", texts=taken)) == len(taken) > 600
    for text in rng.sample(sorted(set(texts) - set(taken)), 60):
        with pytest.raises(ClientError):
            neo4j.value("RETURN date($text)", text=text)


@pytest.mark.parametrize("condition", [{"min": 1}, {"min": "2020-01-01"}])
def test_what_is_not_the_jobs_may_hold_anything(neo4j, condition):
    companies(neo4j, "abcd", active=True)
    companies(neo4j, "e", active=False)
    nodes(neo4j, "Invoice", i={})
    link(neo4j, "ab", p=1_700_000_000, state="open")
    link(neo4j, "ai ia ae ea", p="unknown", state="open")
    link(neo4j, "ac", p="unknown", state="draft")
    link(neo4j, "ad", "OTHER", p="unknown", state="open")
    where = {"p": condition, "state": {"equals": "open"}}

    assert edges_read(neo4j, where=where, where_node={"active": {"equals": True}}) == "ab"


@pytest.mark.parametrize("relationships", [["OWNS", "SUPPLIES"], "*"])
def test_a_condition_that_drops_a_whole_type_shows_the_form_by_type(
    one_neo4j, caplog, relationships
):
    companies(one_neo4j, "abcd")
    link(one_neo4j, "ab", "SUPPLIES", amount=500)
    link(one_neo4j, "ac", "SUPPLIES", amount=5)
    link(one_neo4j, "ad", "OWNS")

    assert (
        edges_read(one_neo4j, relationships=relationships, where={"amount": {"min": 100}}) == "ab"
    )

    (warning,) = caplog.messages
    assert "leaves out every OWNS relationship" in warning
    caplog.clear()
    assert edges_read(one_neo4j, **yaml.safe_load(warning.partition("instead: ")[2])) == "ab ad"
    assert caplog.messages == []


def test_the_same_goes_for_a_label(neo4j, caplog):
    nodes(neo4j, "Company", a={"ticker": "a", "staff": 50}, b={"ticker": "b", "staff": 1})
    companies(neo4j, "x", "Bank")
    join(neo4j, "abx")
    labels = ["Company", "Bank"]

    assert edges_read(neo4j, label=labels, where_node={"staff": {"min": 10}}) == ""

    (warning,) = caplog.messages
    assert edges_read(neo4j, **yaml.safe_load(warning.partition("instead: ")[2])) == "ax"


def test_a_node_that_stops_meeting_the_conditions_leaves_its_clusters(neo4j, microclust):
    companies(neo4j, "abcd", state="open")
    join(neo4j, "abcd")
    source = {"where_node": {"state": {"in": ["open"]}}}
    assert settled(neo4j, source) == ["abcd"]

    neo4j.rows("MATCH (n {tag: 'd'}) SET n.state = 'closed'")

    assert settled(neo4j, source, checks={"max_source_loss": 1}) == ["abc"]
    assert polished(neo4j) == ["ab", "ac", "bc"]
    assert ask(microclust, "shared_partners", key="a", other="b") == ["c"]


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (
            {"relationships": "BUYS"},
            "(:Company)-[:BUYS]->(:Product). To cluster the nodes by what they share, "
            "write `records: {relationships: [BUYS]}`",
        ),
        ({"where": {"p": {"min": 9}}}, "source.where.p removes 1 of 1"),
        ({"where_node": {"ticker": {"equals": "z"}}}, "source.where_node.ticker removes 2 of 2"),
        (
            {"where_node": {"ticker": {"equals": "a"}}},
            "a node that the conditions on nodes leave out",
        ),
        ({"partition_by": "ticker"}, "joins two values of 'ticker'"),
        ({"records": {"relationships": "BUYS", "direction": "in"}}, "run the other way"),
        (
            {"records": {"relationships": "BUYS", "label": "Company"}},
            "Correct source.records.label",
        ),
        ({"records": {"relationships": "BUYS"}}, "no two records are similar enough"),
    ],
)
def test_a_source_without_edges_is_told_what_is_there(
    one_neo4j, microclust, tmp_path, source, said
):
    companies(one_neo4j, "ab")
    nodes(one_neo4j, "Product", p={})
    link(one_neo4j, "ab", p=1)
    link(one_neo4j, "ap", "BUYS")
    job = write_job(
        tmp_path, source=source | ({"relationships": None} if "records" in source else {})
    )

    for command in ("check", "refresh"):
        outcome = microclust(command, job)
        assert (outcome.status, said in outcome.err) == (3, True), outcome.err


def test_a_job_may_stop_writing_polished_edges_and_start_again(neo4j, microclust):
    companies(neo4j, "abcde")
    link(neo4j, "ab ac ad bc bd be cd ce de")
    clustering = {"threshold": 0.4, "consolidate": False}

    for name, count in (("NEAR", 10), (False, 0), ("NEAR", 10), (False, 0)):
        assert settled(neo4j, {}, clustering=clustering, output={"polished_type": name}) == [
            "abcde"
        ]
        assert neo4j.value("RETURN COUNT { ()-[:NEAR|POLISHED]->() }") == count

    assert ask(microclust, "peers", "sharedTies", key="a") == [3, 2, 2, 2]
    assert ask(microclust, "missing_links", "other") == ["e"]
    with pytest.raises(mc.InputError, match="published as MicroCluster, IN_CLUSTER, NEAR"):
        settled(neo4j, {})


def test_a_null_polished_type_writes_them_and_warns(one_neo4j, caplog):
    companies(one_neo4j, "abc")
    join(one_neo4j, "abc")
    run = mc.refresh(content_of(output={"polished_type": None}), one_neo4j.driver)
    assert (run.polished_edges, len(polished(one_neo4j))) == (3, 3)
    assert "To write no polished edges, say false" in caplog.text
