"""States from which a job must find its own way out, or say exactly why it cannot."""

import re

import pytest

from microclust_core.data.errors import CheckError, LimitError
from microclust_core.refresh import steps
from microclust_core.store.database.faults import OversizeError
from microclust_core.store.database.sessions import Transaction
from tests.integration.support.graphs import (
    clusters,
    debris,
    job_of,
    night,
    polished,
    set_edges,
    set_groups,
    snapshot,
    write_job,
)
from tests.integration.support.places import (
    OUTPUT,
    departments,
    labelled,
    labels,
    refreshed,
)
from tests.integration.support.relay import Refusal, relayed_database
from tests.integration.support.shapes import ask

OWN = "RETURN COUNT { (n WHERE NOT n:Company) }"
BY_PRODUCTS = {"relationships": None, "records": {"property": "products"}}


@pytest.fixture
def most_written(monkeypatch):
    """Has the most relationships that one statement has created and deleted so far."""
    most, stream = [0], Transaction.stream

    def run(self, statement, parameters):
        result = stream(self, statement, parameters)
        rows, counters = [dict(each) for each in result], result.consume().counters
        most[0] = max(most[0], counters.relationships_created + counters.relationships_deleted)
        return rows

    monkeypatch.setattr(Transaction, "run", run)
    return most


@pytest.mark.every_release
def test_no_transaction_grows_with_a_group(neo4j, most_written, microclust, tmp_path):
    """A star is born, changes by more than fits the switch, ends, and is dropped."""
    sections = {
        "output": OUTPUT,
        "clustering": {},
        "publishing": {"batch_size": 40, "switch_size": 40},
    }
    job, steady = job_of(**sections), [("a", "b"), ("b", "c"), ("a", "c")]

    def star(hub, first):
        set_edges(neo4j, [*steady, *((hub, f"leaf{n}") for n in range(first, first + 300))])
        refreshed(neo4j, job, force=True)
        assert debris(neo4j) == []
        return labels(neo4j)[hub]

    group = star("hub", 0)
    node = neo4j.value(
        "MATCH (g {id: $id}) CREATE (:Note)-[:ABOUT]->(g) RETURN elementId(g)", id=group
    )
    assert star("hub", 60) == group
    assert neo4j.column("MATCH (:Note)-->(g:MicroClusterGroup) RETURN elementId(g)") == [node]
    assert star("other", 1000) != group
    assert microclust("drop", write_job(tmp_path, **sections)).status == 0

    assert 0 < most_written[0] <= 45
    assert (labels(neo4j), neo4j.value("RETURN COUNT { ()-[:NEAR_CLUSTER]->() }")) == ({}, 0)


def test_nor_with_a_cluster(one_neo4j, most_written):
    job = job_of(
        source=BY_PRODUCTS,
        publishing={"batch_size": 40, "switch_size": 40},
        output={"polished_type": False},
    )
    for first in (0, 60):
        one_neo4j.rows("MATCH (n:Company WHERE n.ticker < $first) REMOVE n.products", first=first)
        one_neo4j.rows(
            """UNWIND range($first, $first + 199) + range(1000, 1199) AS key
            MERGE (n:Company {ticker: key})
            SET n.products = CASE WHEN key < 1000 THEN ['a', 'b', 'c'] ELSE ['x', 'y', 'z'] END""",
            first=first,
        )
        run = steps.refresh(one_neo4j.database, job).run
        assert run.memberships == one_neo4j.value("RETURN COUNT { ()-[:IN_CLUSTER]->() }") == 400

    assert (run.changed, debris(one_neo4j)) == (1, [])
    assert 0 < most_written[0] <= 45


def test_a_transaction_that_cannot_shrink_is_sent_once_and_says_why(one_neo4j, caplog):
    set_groups(one_neo4j, "abcd")
    sent = []

    def too_large(text):
        if "Create clusters and their memberships" in text:
            sent.append(text)
            raise Refusal("Neo.TransientError.General.MemoryPoolOutOfMemoryError", "Too much.")

    with (
        relayed_database(one_neo4j.access, before=too_large) as database,
        pytest.raises(OversizeError, match=r"db\.memory\.transaction\.max.*cannot be made smaller"),
    ):
        steps.refresh(database, job_of())

    assert (len(sent), "smaller transactions" in caplog.text) == (1, False)


def test_a_full_database_says_what_was_published_and_its_advice_works(one_neo4j):
    set_groups(one_neo4j, "abcd", "wxyz")
    small = {"publishing": {"batch_size": 4, "switch_size": 4}}

    def capped(text):
        adds = re.search("Create (relationships|clusters)", text)
        if adds and one_neo4j.value("RETURN COUNT { ()-[:IN_CLUSTER|POLISHED]->() }") >= 16:
            said = "You have exceeded the logical size limit of 400000 relationships."
            raise Refusal("Neo.ClientError.Transaction.TransactionHookFailed", said)

    with relayed_database(one_neo4j.access, before=capped) as database:
        with pytest.raises(LimitError, match=r"polished_type: false.*new clusters are published"):
            steps.refresh(database, job_of(**small))
        set_groups(one_neo4j, "abcd", "klmn", "wxyz")
        with pytest.raises(LimitError, match="still have the clusters from before"):
            steps.refresh(database, job_of(**small))
        steps.refresh(database, job_of(**small, output={"polished_type": False}))

    assert (len(clusters(one_neo4j)), polished(one_neo4j), debris(one_neo4j)) == (3, [], [])


@pytest.fixture
def old_job(one_neo4j, tmp_path):
    """Its first run, which alone recorded the births, is forgotten."""
    sections = {"clustering": {"levels": "auto"}, "output": OUTPUT, "publishing": {"keep_runs": 2}}
    edges = departments()
    for newcomers in ([], [("0new", f"0a{n}") for n in range(5)], [], [], []):
        set_edges(one_neo4j, edges := edges + newcomers)
        steps.refresh(one_neo4j.database, job_of(**sections))
    return write_job(tmp_path, **sections)


def delete_cluster_of(neo4j, key):
    neo4j.rows("MATCH (n {ticker: $key}), (k {id: n.peerGroup}) DETACH DELETE k", key=key)


@pytest.mark.parametrize("command", ["refresh", "drop"])
def test_the_id_of_a_deleted_cluster_leaves_the_node_property(
    one_neo4j, old_job, microclust, command
):
    for key in ("0a1", "1b1", "p"):
        delete_cluster_of(one_neo4j, key)

    outcome = microclust(command, old_job)

    assert (outcome.status, "left as it is" in outcome.err) == (0, False)
    assert None not in labelled(one_neo4j).values()
    assert bool(labels(one_neo4j)) == (command == "refresh")
    assert microclust("refresh", old_job).status == 0


def test_so_does_one_that_version_0_2_left_behind(one_neo4j, old_job, microclust):
    """It kept no digests of so small an output, and took the id for someone else's value."""
    dead = {key: value for key, value in labels(one_neo4j).items() if key[:2] in ("1a", "1z")}
    delete_cluster_of(one_neo4j, "1a1")
    assert microclust("refresh", old_job).status == 0
    one_neo4j.rows(
        "MATCH (n WHERE n.ticker IN keys($dead)) SET n.peerGroup = $dead[n.ticker]", dead=dead
    )
    one_neo4j.rows("MATCH (d:MicroClusterDigest) DELETE d")

    assert microclust("refresh", old_job, "--verify").status == 0

    assert None not in labelled(one_neo4j).values()


@pytest.mark.parametrize("spare_copy", [True, False], ids=["this release", "version 0.2"])
@pytest.mark.parametrize("source", [{}, {"partition_by": "tenant"}], ids=["whole", "tenants"])
def test_a_deleted_job_node_is_rebuilt(one_neo4j, microclust, tmp_path, source, spare_copy):
    neo4j, source = (
        one_neo4j,
        source | {"version_query": "MATCH ()-[r:SHARES_DIRECTOR]->() RETURN count(r)"},
    )
    path = write_job(tmp_path, source=source, clustering={"levels": "auto"}, output=OUTPUT)
    for count in (3, 4):
        set_edges(neo4j, departments(count))
        neo4j.rows("MATCH (n:Company) SET n.tenant = 'x'")
        assert microclust("refresh", path).status == 0

    def lose_it():
        neo4j.rows("MATCH (j:MicroClusterJob) DELETE j")
        if not spare_copy:
            neo4j.rows("MATCH (run:MicroClusterRun) REMOVE run.definition")

    lose_it()
    kept = "NOT n:MicroClusterJob|MicroClusterRun|MicroClusterDigest"
    before, everything = snapshot(neo4j, kept), snapshot(neo4j)
    assert "which rebuilds the node" in microclust("query", "changes", "--job", "companies").err
    assert microclust("refresh", path, "--dry-run").status == microclust("check", path).status == 0
    assert snapshot(neo4j) == everything

    assert "is rebuilt from its runs" in microclust("refresh", path).err

    assert snapshot(neo4j, kept) == before
    assert neo4j.value("MATCH (j:MicroClusterJob) RETURN j.generation") == 3
    assert len(ask(microclust, "runs", "runId")) == 3
    lose_it()
    assert microclust("drop", "companies").status == (0 if spare_copy else 2)
    if not spare_copy:
        assert microclust("drop", path).status == 0
    assert (neo4j.value(OWN), labels(neo4j)) == (0, {})


def test_a_job_without_its_node_is_still_checked_and_no_other_job_reads_its_output(one_neo4j):
    night(one_neo4j, "abcd", "klmn", "wxyz", job=job_of(output={"polished_type": "NEXT_TO"}))
    one_neo4j.rows("MATCH (j:MicroClusterJob) DELETE j")
    set_groups(one_neo4j, "abcd")
    job = job_of(output={"polished_type": "NEXT_TO"})

    every = steps.extract(one_neo4j.database, job_of("every", {"relationships": "*"}))
    with pytest.raises(CheckError, match="the source shrank"):
        steps.refresh(one_neo4j.database, job)

    assert len(every.only.links.items) == 12
