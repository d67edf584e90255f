import json
import shlex

import pytest

import microclust_core as mc
from microclust_core.refresh import handover, steps
from tests.explorer.browsing import view_of
from tests.integration.support import towns
from tests.integration.support.graphs import clusters, debris, job_of, night, snapshot, write_job
from tests.integration.support.shapes import ask

GROUPS = "abcde", "fghi", "jkl"


@pytest.fixture
def curate(microclust):
    def run(*words):
        outcome = microclust("curate", "companies", *words, "--format", "json")
        assert outcome.status == 0, outcome.err
        return outcome.out if words[0] == "undo" else json.loads(outcome.out)

    return run


def test_each_decision_lasts_shows_and_can_be_undone(
    one_neo4j, curate, microclust, explore, tmp_path
):
    night(one_neo4j, *GROUPS)
    ids, before = clusters(one_neo4j), snapshot(one_neo4j, "n:MicroCluster AND n.size = 3")
    made = [
        curate("together", "a", "f", "--by", "risk", "--reason", "one owner"),
        curate("exclude", "e"),
        curate("title", ids["abcde"], "Ships & <Steel>"),
        curate("freeze", ids["fghi"]),
    ]
    assert {row["state"] for row in curate("list")} == {"waits for the next run"}

    assert night(one_neo4j, "abcde", "fgxyz", "jkl", "hi").decisions == 4

    found = clusters(one_neo4j)
    assert (found["abcdf"], found["fghi"]) == (ids["abcde"], ids["fghi"])
    assert snapshot(one_neo4j, f"n.id = '{ids['jkl']}'") == before
    assert ask(microclust, "members", "decision", id=ids["abcde"])[-1] == made[0]["id"]
    assert ask(microclust, "search", "title", text="steel") == ["Ships & <Steel>"]
    assert ask(microclust, "clusters_of", "drift", key="h") == [0.71]
    assert ask(microclust, "peers", "decision", key="f")[0] == made[0]["id"]
    assert "by risk: one owner" in microclust("explain", "companies", "a", "f").out
    assert microclust("report", write_job(tmp_path), "--out", tmp_path / "p.html").status == 0
    page = explore(tmp_path / "p.html", view_of("cluster", ids["abcde"]))
    page.shows("Ships & <Steel>")
    assert (len(page.rows("Decisions")), page.rows("Members")[-1][0]) == (3, "f by decision")
    assert "has moved 71%" in page.go(view_of("cluster", ids["fghi"])).text()

    curate("undo", *(each["id"] for each in made))
    assert mc.published("companies", one_neo4j.driver).explain("a", "f").step == "decision"
    night(one_neo4j, *GROUPS)
    assert clusters(one_neo4j) == ids
    left = "MATCH (k:MicroCluster) UNWIND keys(k) AS name RETURN DISTINCT name ORDER BY name"
    assert one_neo4j.column(left) == [
        "density",
        "foldedText",
        "id",
        "job",
        "members",
        "name",
        "namesChecksum",
        "size",
    ]


def test_a_contradiction_is_refused_or_set_aside_with_both_named(one_neo4j, curate, microclust):
    night(one_neo4j, *GROUPS)
    first = curate("apart", "a", "b")["id"]

    refused = microclust("curate", "companies", "together", "b", "a")
    assert (refused.status, first in refused.err, "(together b, a" in refused.err) == (
        2,
        True,
        True,
    )
    with pytest.raises(mc.InputError, match=f"contradicts {first}"):
        night(one_neo4j, *GROUPS, job=job_of(decisions=[{"together": ["a", "b"]}]))
    one_neo4j.rows(
        """CREATE (:MicroClusterDecision {job: 'companies', kind: 'together', keys: ['a', 'b']}),
        (:MicroClusterDecision {job: 'companies', kind: 'exclude', keys: ['f', 'gone']}),
        (:MicroClusterDecision {job: 'companies', id: 'odd', kind: 'apart', keys: [1.5, 2.5]})"""
    )

    run = night(one_neo4j, *GROUPS)

    assert sorted(clusters(one_neo4j)) == ["acde", "ghi", "jkl"]
    states = " ".join(row["state"] for row in curate("list"))
    for said in (f"contradicts {first}", "odd cannot be used", "gone"):
        assert (said in run.notices, said in states) == (True, True)


def test_the_nodes_of_a_files_decisions_follow_the_file(one_neo4j, curate, microclust):
    listed = [{"exclude": "a", "reason": "a fund"}, {"title": "Farms", "members": list("fgh")}]
    night(one_neo4j, *GROUPS, job=job_of(decisions=listed))
    assert ask(microclust, "largest", "title") in (
        ["b, c, d", "Farms", "j, k, l"],
        ["Farms", "b, c, d", "j, k, l"],
    )
    (row,) = (row for row in curate("list") if row["reason"] == "a fund")
    assert "stands in the job's file" in microclust("curate", "companies", "undo", row["id"]).err

    night(one_neo4j, *GROUPS)

    assert (sorted(clusters(one_neo4j)), curate("list")) == (list(GROUPS), [])


def test_one_made_during_a_run_ends_the_skipping_of_nights(one_neo4j, curate):
    job = job_of(source={"version_query": "RETURN 1"})
    night(one_neo4j, *GROUPS, job=job)
    results = steps.cluster(job, steps.extract(one_neo4j.database, job))
    made = curate("exclude", "a")
    steps.publish(one_neo4j.database, job, results)

    statuses = [steps.refresh(one_neo4j.database, job).run.status for _ in range(2)]

    assert (statuses, "bcde" in clusters(one_neo4j)) == (["published", "skipped"], True)
    curate("undo", made["id"])
    assert steps.refresh(one_neo4j.database, job).run.members_joined == 1


def test_a_run_names_the_edits_that_it_undoes_with_commands_that_last(one_neo4j, microclust):
    job = job_of(source={"describe": True})
    night(one_neo4j, *GROUPS, job=job)
    one_neo4j.rows(
        """MATCH ({ticker: 'b'})-[m:IN_CLUSTER]->(k), ({ticker: 'f'})-[:IN_CLUSTER]->(other)
        MATCH (j {ticker: 'j'}) DELETE m SET k.title = "Kim's own"
        CREATE (j)-[:IN_CLUSTER]->(other)"""
    )

    notices = night(one_neo4j, *GROUPS, job=job).notices.splitlines()

    for notice in notices:
        assert microclust(*shlex.split(notice.partition("last: ")[2])[1:]).status == 0
    assert (len(notices), night(one_neo4j, *GROUPS, job=job).notices) == (3, None)
    assert sorted(clusters(one_neo4j)) == ["acde", "fghij", "jkl"]
    assert ask(microclust, "clusters_of", "title", key="a") == ["Kim's own"]
    one_neo4j.rows("MATCH (k:MicroCluster {size: 3}) DETACH DELETE k")
    assert "deletion of 1 cluster" in night(one_neo4j, *GROUPS, job=job).notices


def test_a_drop_keeps_them_unless_purged(one_neo4j, curate, microclust):
    night(one_neo4j, *GROUPS)
    curate("title", clusters(one_neo4j)["jkl"], "First")
    curate("title", clusters(one_neo4j)["jkl"], "Second")

    assert "Decisions kept for the next run: 1" in microclust("drop", "companies").out
    night(one_neo4j, *GROUPS)

    assert ask(microclust, "clusters_of", "title", key="j") == ["Second"]
    assert microclust("drop", "companies", "--purge").status == 0
    assert one_neo4j.value("RETURN COUNT { (n WHERE n.job IS NOT NULL) }") == 0


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.long] * (k != "tenants")) for k in towns.KINDS]
)
@pytest.mark.slow
def test_every_kind_of_job_honours_them_by_digests_and_through_a_handover(
    one_neo4j, curate, tmp_path, kind
):
    towns.build(one_neo4j)
    job = towns.town_job(kind, switch_size=4)
    steps.refresh(one_neo4j.database, job)
    rows = one_neo4j.rows(
        """MATCH (k:MicroCluster) WHERE coalesce(k.partition, 'n0') = 'n0' WITH k ORDER BY k.members
        RETURN k.id AS id,
               [key IN k.members WHERE NOT toString(key) STARTS WITH 'Product'] AS keys"""
    )
    flags = ("--partition", "n0") if kind == "tenants" else ()
    a, b, c, d, e = (rows[at * (len(rows) // 5)] for at in range(5))
    wishes = [("together", a["keys"][0], b["keys"][0]), ("apart", *c["keys"][:2])]
    wishes += [("exclude", d["keys"][0]), ("freeze", e["id"]), ("title", e["id"], "Mine")]
    made = [curate(*wish, *flags)["id"] for wish in wishes]

    handover.save_extract(steps.extract(one_neo4j.database, job), tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)
    steps.publish(one_neo4j.database, job, handover.load_result(tmp_path))

    assert towns.written(towns.checked_night(one_neo4j, job)) == {}
    assert all(row["clusters"] and row["state"] == "in force" for row in curate("list"))
    result = mc.published("companies", one_neo4j.driver, partition="n0" if flags else None)
    assert result.explain(*wishes[0][1:]).together
    assert not result.explain(*wishes[1][1:]).together
    assert result.peers(d["keys"][0]).empty
    curate("undo", *made)
    towns.checked_night(one_neo4j, job)
    marked = "RETURN COUNT { (k WHERE k.decidedBy IS NOT NULL OR k.title = 'Mine') }"
    assert (one_neo4j.value(marked), debris(one_neo4j)) == (0, [])
