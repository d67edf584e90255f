"""What each commit of a run does. A later pass or night would mend a slip here, and so hide it."""

import time
from dataclasses import replace
from functools import partial

import pytest

from microclust_core.data.errors import StoreError
from microclust_core.refresh import publishing, steps
from microclust_core.store.database.batches import Sizes
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.lease import hold_lease
from tests.integration.support import towns
from tests.integration.support.graphs import debris, job_of, night, polished, set_edges, set_groups
from tests.integration.support.places import departments, due, labelled, placing_job, shown
from tests.integration.support.reader import REVISION
from tests.integration.support.relay import HAND_BACK, MARK, SWITCH, Cut, once, relayed_database

STATUS = "MATCH (run:MicroClusterRun) RETURN run.status ORDER BY run.generation DESC LIMIT 1"


def publish(neo4j, job, results=None, **hooks):
    results = results or steps.cluster(job, steps.extract(neo4j.database, job))
    with relayed_database(neo4j.access, **hooks) as database:
        return steps.publish(database, job, results, force=True)


def moved_about():
    """Tails move, a team changes most of its members, and a department goes."""
    names = {"0z": "1y", "1a1": "n1", "1a2": "n2", "q": "q2"}
    edges = [tuple(names.get(key, key) for key in edge) for edge in departments(3)]
    return [*edges, ("2a1", "2z"), ("2a3", "2y")]


@pytest.mark.parametrize(
    ("switch", "sections", "status"),
    [
        (2, {}, "catching_up"),
        (10_000, {}, "published"),
        (10_000, {"clustering": {}, "output": {"near_type": "NEAR_CLUSTER"}}, "published"),
    ],
)
def test_one_switch_does_it_while_the_revision_is_odd(one_neo4j, switch, sections, status):
    job = placing_job(publishing={"switch_size": switch, "batch_size": 40}, **sections)
    for edges in (departments(), moved_about()):
        set_edges(one_neo4j, edges)
        results, seen = steps.cluster(job, steps.extract(one_neo4j.database, job)), []

        def look(sent, seen=seen, results=results):
            if SWITCH in sent:
                seen.append(one_neo4j.value(STATUS))
                assert shown(one_neo4j) == due(job, results)[0]
            if SWITCH in sent or HAND_BACK in sent:
                assert one_neo4j.value(REVISION) % 2 == 1

        run = publish(one_neo4j, job, results, after=look).run

        assert (seen, debris(one_neo4j)) == ([status], [])
        assert (shown(one_neo4j), labelled(one_neo4j)) == due(job, results)
        assert len(polished(one_neo4j)) == run.polished_edges
        assert bool(run.labels_changed) == bool(job.output.node_property)
        assert not one_neo4j.value("RETURN EXISTS { (n) WHERE [] IN [n.left, n.items, n.guests] }")

    revision = one_neo4j.value(REVISION)
    publish(one_neo4j, job)
    assert one_neo4j.value(REVISION) == revision


@pytest.mark.parametrize(
    ("switch", "labels", "edges"), [(6, 3, 3), (7, 4, 3), (15, 4, 3), (16, 4, 6)]
)
def test_labels_and_then_polished_edges_join_the_switch_as_far_as_they_fit(
    one_neo4j, switch, labels, edges
):
    """Seven labels change, and nine edges. With three of either, the old are still there."""
    sections = {"output": {"node_property": "peerGroup"}, "publishing": {"switch_size": switch}}
    job, seen = job_of(**sections), []
    night(one_neo4j, "abc", job=job)
    set_groups(one_neo4j, "wxyz")

    def look():
        seen.extend([len(labelled(one_neo4j)), len(polished(one_neo4j)), one_neo4j.value(STATUS)])

    publish(one_neo4j, job, after=once(SWITCH, look))

    assert seen == [labels, edges, "published" if edges == 6 else "catching_up"]


@pytest.mark.parametrize("has_shrunk", [False, True])
@pytest.mark.slow
def test_new_titles_leave_the_switch_only_if_the_server_was_short_of_memory(
    one_neo4j, monkeypatch, has_shrunk
):
    towns.build(one_neo4j)
    job, seen = towns.town_job("everything", switch_size=40), []
    retitled = "RETURN COUNT { (k:MicroCluster) WHERE k.title CONTAINS 'new s' }"
    steps.refresh(one_neo4j.database, job)
    one_neo4j.rows("MATCH (n:Company) SET n.sector = 'new ' + n.sector")
    sizes = Sizes(1_000, 30 if has_shrunk else 40)
    monkeypatch.setattr(publishing, "fitting", lambda _, work: work(sizes))

    def look(sent):
        if SWITCH in sent:
            seen.append((one_neo4j.value(STATUS), one_neo4j.value(retitled)))

    run = publish(one_neo4j, job, after=look).run

    assert seen == [("catching_up", 5) if has_shrunk else ("published", run.clusters)]
    assert (one_neo4j.value(retitled), one_neo4j.value(REVISION) % 2) == (run.clusters, 0)
    assert towns.written(towns.due(one_neo4j, job).run) == {}


def test_labels_alone_can_leave_a_run_catching_up(one_neo4j):
    output = {"node_property": "peerGroup", "polished_type": False}
    job, seen = job_of(output=output, publishing={"switch_size": 2}), []
    set_groups(one_neo4j, "abc")

    publish(one_neo4j, job, after=once(SWITCH, lambda: seen.append(one_neo4j.value(STATUS))))

    assert (seen, one_neo4j.value(STATUS)) == (["catching_up"], "published")


@pytest.mark.parametrize("new", ["pqr", "pq"], ids=["before the plan", "after it"])
def test_a_node_that_is_deleted_in_mid_run_leaves_true_digests(one_neo4j, new):
    job = job_of(publishing={"verify_share": 0})
    steady = ("abcd", "efgh", "klmn", "wxyz")
    night(one_neo4j, *steady, job=job)
    one_neo4j.rows("UNWIND $keys AS key CREATE (:Company {ticker: key})", keys=list(new))
    one_neo4j.rows(
        """MATCH (a:Company), (b:Company) WHERE 'p' <= a.ticker < b.ticker <= 'r'
        CREATE (a)-[:SHARES_DIRECTOR]->(b)"""
    )
    results = steps.cluster(job, steps.extract(one_neo4j.database, job))
    delete = partial(one_neo4j.rows, "MATCH (n {ticker: 'p'}) DETACH DELETE n")
    if new == "pqr":
        delete()

    run = publish(one_neo4j, job, results, after=once(MARK, delete)).run

    assert (run.missing_nodes, run.verified, run.polished_edges) == (1, 1, 24 + (new == "pqr"))
    assert towns.checked_night(one_neo4j, job).verified == 0


def test_what_a_job_no_longer_writes_is_removed_though_the_first_try_is_cut_off(one_neo4j):
    set_edges(one_neo4j, departments(2))
    publish(one_neo4j, placing_job())
    job, seen = job_of(clustering={}, publishing={"lease_seconds": 0.2}), []
    results = steps.cluster(job, steps.extract(one_neo4j.database, job))

    def cut():
        seen.append(one_neo4j.value(STATUS))
        raise Cut

    with (
        relayed_database(one_neo4j.access, 0, before=once(MARK, cut)) as database,
        pytest.raises(StoreError),
    ):
        steps.publish(database, job, results)
    publish(one_neo4j, job)

    assert (seen, labelled(one_neo4j)) == (["publishing"], {})
    assert not one_neo4j.value("RETURN EXISTS { ()-[:NEAR_CLUSTER|PART_OF]->() }")


def test_a_continuing_cluster_keeps_the_relationships_that_did_not_change(one_neo4j):
    neo4j, job = one_neo4j, placing_job()
    set_edges(neo4j, departments())
    publish(neo4j, job)
    statement = "MATCH (n)-[r:IN_CLUSTER|NEAR_CLUSTER]->(k) WHERE n.ticker STARTS WITH '0' "
    neo4j.rows(statement + "SET r.mark = true")
    newcomers = [("0a3", "0y"), *((f"0b{n}", "0new") for n in range(5))]
    set_edges(neo4j, [*departments(), *newcomers])

    publish(neo4j, job)

    unmarked = neo4j.column(statement + "AND r.mark IS NULL RETURN n.ticker")
    assert sorted(unmarked) == ["0new", "0y"]


def test_an_output_that_is_damaged_in_every_pass_is_not_vouched_for(one_neo4j):
    job = job_of(source={"version_query": "RETURN 1"}, publishing={"verify_share": 0})
    set_groups(one_neo4j, "abcd", "wxyz")
    switches = []

    def damage(sent):
        if SWITCH in sent:
            switches.append(one_neo4j.rows("MATCH ({ticker: 'a'})-[m:IN_CLUSTER]->() DELETE m"))

    publish(one_neo4j, job, after=damage)

    run = steps.refresh(one_neo4j.database, job).run
    assert (len(switches), run.status, run.verified, run.updated) == (3, "published", 1, 1)
    assert steps.refresh(one_neo4j.database, job).run.status == "skipped"


def test_a_repeated_run_trusts_no_digests_of_its_own_and_adds_to_its_record(one_neo4j):
    job = job_of(publishing={"verify_share": 0})
    set_groups(one_neo4j, "abcd", "klmn", "wxyz")
    results = steps.cluster(job, steps.extract(one_neo4j.database, job))
    publish(one_neo4j, job, results)
    one_neo4j.rows("MATCH ({ticker: 'a'})-[m:IN_CLUSTER]->() SET m.ties = 9")

    publish(one_neo4j, job, results)

    assert one_neo4j.value("MATCH (r:MicroClusterRun) RETURN [r.born, r.updated]") == [3, 1]


@pytest.mark.parametrize("output", [{"polished_type": False}, {"node_property": "peerGroup"}])
def test_digests_serve_a_job_that_writes_only_some_kinds_of_output(one_neo4j, output):
    job = placing_job(output=output, publishing={"verify_share": 0})
    set_edges(one_neo4j, departments())
    steps.refresh(one_neo4j.database, job)

    assert steps.refresh(one_neo4j.database, job).run.verified == 0
    assert one_neo4j.value("RETURN COUNT { ()-[:NEAR_CLUSTER]->() }") == 0


def test_without_element_ids_each_tenant_finds_its_own_nodes_and_the_shared_items(one_neo4j):
    one_neo4j.rows(
        """UNWIND range(1, 4) AS sku CREATE (p:Product {sku: 'p' + sku}) WITH collect(p) AS all
        UNWIND ['north', 'south'] AS tenant UNWIND ['a', 'b', 'c', 'd'] AS key
        CREATE (n:Company {ticker: key, tenant: tenant})
        FOREACH (p IN all | CREATE (n)-[:BUYS]->(p))"""
    )
    records = towns.KINDS["two sides"]["source"]
    job = job_of(source=records | {"partition_by": "tenant"}, clustering={})
    results = steps.cluster(job, steps.extract(one_neo4j.database, job))

    publish(
        one_neo4j,
        job,
        results.going_on(
            [
                replace(r, result=replace(r.result, nodes=r.result.nodes._replace(handles=None)))
                for r in results.parts
            ]
        ),
    )

    found = "MATCH (n)-[:IN_CLUSTER]->(k) RETURN k.partition + ' ' + coalesce(n.tenant, 'item')"
    assert sorted(one_neo4j.column(found)) == sorted(
        ["north north", "north item", "south south", "south item"] * 4
    )


def test_a_slow_transaction_leaves_a_lease_that_has_time_to_run(one_neo4j):
    job = job_of(publishing={"lease_seconds": 1})
    night(one_neo4j, "abc", job=job)
    ends = "MATCH (j:MicroClusterJob) RETURN j.leaseEnds.epochMillis / 1000.0"

    with hold_lease(JobStore(one_neo4j.database, job)) as lease:
        finished = lease.commit(lambda _: time.sleep(0.5) or time.time())
        assert one_neo4j.value(ends) > finished + 0.9
