"""Ids, nodes and history from night to night."""

import pytest

from microclust_core.refresh import steps
from tests.integration.support.graphs import clusters, debris, job_of, night, set_groups
from tests.integration.support.relay import SWITCH, once, relayed_database

STAND_INS = job_of(publishing={"switch_size": 1})


def changes(neo4j, run):
    return sorted(
        neo4j.column(
            """MATCH (c:MicroClusterChange {runId: $run})
            RETURN [c.kind, coalesce(c.joined, []), coalesce(c.left, [])]""",
            run=run.run_id,
        )
    )


@pytest.mark.parametrize("job", [job_of(), STAND_INS], ids=["in place", "by stand-in"])
def test_a_continuing_cluster_keeps_its_node_and_all_that_users_added(neo4j, job):
    night(neo4j, "abcde", job=job)
    node = neo4j.value(
        """MATCH (k:MicroCluster) SET k:Watched, k.owner = 'risk'
        CREATE (:Note)-[:ABOUT {by: 'risk'}]->(k)-[:ON]->(:Dashboard) RETURN elementId(k)"""
    )
    before = clusters(neo4j)

    run = night(neo4j, "abcxyz", job=job)

    assert clusters(neo4j) == {"abcxyz": before["abcde"]}
    assert (run.changed, run.members_joined, run.members_left) == (1, 3, 2)
    assert [node, 6] == neo4j.value(
        """MATCH (:Note)-[:ABOUT {by: 'risk'}]->(k:MicroCluster:Watched {owner: 'risk'})
        WHERE (k)-[:ON]->(:Dashboard) RETURN [elementId(k), k.size]"""
    )
    assert debris(neo4j) == []


def test_what_users_add_to_a_stand_in_passes_to_the_clusters_own_node(neo4j):
    night(neo4j, "abcde")
    node = neo4j.value("MATCH (k:MicroCluster) SET k:Watched, k.owner = 'risk' RETURN elementId(k)")
    set_groups(neo4j, "abcxyz")

    def annotate():
        assert node != neo4j.value(
            """MATCH (k:MicroCluster:Watched {owner: 'risk'}) SET k:Urgent, k.rating = 5
            CREATE (:Note)-[:ABOUT {by: 'risk'}]->(k)-[:ON]->(:Dashboard) RETURN elementId(k)"""
        )

    with relayed_database(neo4j.access, after=once(SWITCH, annotate)) as database:
        steps.refresh(database, STAND_INS)

    assert node == neo4j.value(
        """MATCH (:Note)-[:ABOUT {by: 'risk'}]->(k:MicroCluster:Urgent {rating: 5})-[:ON]->()
        RETURN elementId(k)"""
    )


def test_a_used_cluster_is_retired_and_its_id_does_not_return_past_the_kept_history(neo4j):
    job = job_of(publishing={"keep_runs": 2})
    night(neo4j, "abc", "def", "ghi", "uvwxyz", job=job)
    first = clusters(neo4j)
    neo4j.rows("MATCH (k:MicroCluster {id: $id}) CREATE (:Note)-[:ABOUT]->(k)", id=first["abc"])
    neo4j.rows("MATCH (k:MicroCluster {id: $id}) SET k.owner = 'risk'", id=first["def"])

    for members in ("uvwxyz", "tuvwxyz", "uvwxyz", "tuvwxyz"):
        night(neo4j, members, job=job, force=True)
    night(neo4j, "abc", "def", "ghi", "uvwxyz", job=job)

    retired = neo4j.column(
        "MATCH (k:MicroClusterRetired) RETURN [k.members, k.id, [(k)-[r]-() | type(r)]]"
    )
    assert sorted(retired) == [
        [["a", "b", "c"], first["abc"], ["ABOUT"]],
        [["d", "e", "f"], first["def"], []],
    ]
    assert set(clusters(neo4j).values()) & set(first.values()) == {first["uvwxyz"]}
    assert not neo4j.rows("MATCH (k {id: $id}) RETURN k", id=first["ghi"])


def test_a_run_records_births_ends_merges_splits_and_moves(neo4j):
    night(neo4j, "abcd", "efg", "hijklmn", "opq", "rstu")

    run = night(neo4j, "abcdefg", "hijk", "lmn", "rstv", "xyz")

    assert (run.born, run.split, run.merged, run.dissolved, run.changed) == (1, 1, 1, 1, 3)
    assert changes(neo4j, run) == [
        ["born", list("xyz"), []],
        ["changed", [], list("lmn")],
        ["changed", list("efg"), []],
        ["changed", ["v"], ["u"]],
        ["dissolved", [], list("opq")],
        ["merged", [], list("efg")],
        ["split", list("lmn"), []],
    ]


def test_history_is_kept_for_a_set_number_of_runs(neo4j):
    job = job_of(publishing={"keep_runs": 2})
    runs = [night(neo4j, f"abcd{extra}", job=job).run_id for extra in "wxyz"]

    for label in ("MicroClusterRun", "MicroClusterChange"):
        assert set(neo4j.column(f"MATCH (n:{label}) RETURN n.runId")) == set(runs[2:])


def test_an_automatic_threshold_stays_at_last_nights_choice(neo4j):
    fresh = night(neo4j, "abcdef", "uvwxyz", job=job_of("other", clustering={})).threshold
    given = 0.3 if fresh != 0.3 else 0.2
    night(neo4j, "abcdef", "uvwxyz", job=job_of(clustering={"threshold": given, "min_common": 3}))

    run = night(neo4j, "abcdefg", "uvwxyz", job=job_of(clustering={}))

    assert (run.threshold, run.min_common, run.clusters) == (given, 3, 2)
