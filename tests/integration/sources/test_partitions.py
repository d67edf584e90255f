"""Tenants: each is clustered, checked and remembered on its own."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import count

import pytest

import microclust_core as mc
from microclust_core.data.errors import StaleError, StoreError
from microclust_core.refresh import steps
from tests.explorer.browsing import view_of
from tests.integration.publishing.test_kills import at_commit
from tests.integration.support.graphs import content_of, debris, job_of, snapshot, write_job
from tests.integration.support.relay import STAGING, relayed_database
from tests.integration.support.shapes import ask, companies, join, link, nodes, settled, tagged

TENANTS = {"partition_by": "tenant"}
JOB = job_of(source=TENANTS)


def tenant(neo4j, name, tags, joined=True):
    """Every tenant has the keys k0, k1 and so on."""
    nodes(
        neo4j, "Company", **{t: {"ticker": f"k{at}", "tenant": name} for at, t in enumerate(tags)}
    )
    if joined:
        join(neo4j, tags[:4])


@pytest.fixture
def two(neo4j):
    return with_two(neo4j)


def with_two(neo4j):
    tenant(neo4j, "north", "abcde")
    tenant(neo4j, 7, "vwxyz")
    link(neo4j, "av aw ax bv bw bx")
    return neo4j


def unlink(neo4j, tags):
    neo4j.rows("MATCH (n)-[r:SHARES_DIRECTOR]-() WHERE n.tag IN $tags DELETE r", tags=list(tags))


def runs(neo4j):
    rows = neo4j.column(
        "MATCH (r:MicroClusterRun) WITH r ORDER BY r.startedAt RETURN [r.partition, r.status]"
    )
    return {name: [status for own, status in rows if own == name] for name, _ in rows}


def test_tenants_may_share_keys_and_nothing_crosses_between_them(two, microclust):
    assert settled(two, TENANTS) == ["abcd", "vwxy"]

    assert len(set(tagged(two).values())) == 2
    crossing = """MATCH (n)-[r:IN_CLUSTER|POLISHED]->(m)
        WHERE n.tenant <> coalesce(r.partition, m.partition) RETURN r"""
    assert two.rows(crossing) == []
    assert sorted(ask(microclust, "largest", "partition"), key=str) == [7, "north"]
    assert ask(microclust, "largest", "id", partition=7) == [tagged(two)["vwxy"]]
    assert ask(microclust, "shared_partners", key="k0", other="k1", partition="north") == [
        "k2",
        "k3",
    ]
    assert ask(microclust, "runs", "current", partition="north") == [True, False]
    for arguments, said in (
        (["--param", "key=k0"], "is in several partitions"),
        (["--param", "key=k0", "--partition", "nroth"], "Did you mean 'north'?"),
    ):
        outcome = microclust("query", "peers", "--job", "companies", *arguments)
        assert (outcome.status, said in outcome.err) == (2, True)


def test_each_has_the_threshold_and_the_clusters_that_it_would_have_alone(one_neo4j):
    graphs = {
        name: mc.planted_graph(400, 12, group_size=20, keep=keep, multiplicity=1).graph
        for name, keep in (("dense", 0.9), ("sparse", 0.25))
    }
    for name, graph in graphs.items():
        one_neo4j.rows(
            """UNWIND $keys AS key CREATE (n:Company {ticker: key, tenant: $name})
            WITH collect(n) AS all UNWIND $edges AS e WITH all[e[0]] AS a, all[e[1]] AS b
            CREATE (a)-[:SHARES_DIRECTOR]->(b)""",
            keys=list(range(400)),
            edges=list(graph.edges()),
            name=name,
        )

    run = mc.refresh(content_of(source=TENANTS, clustering={}), one_neo4j.driver)

    alone = {name: mc.cluster(graph) for name, graph in graphs.items()}
    thresholds = {each.partition: each.threshold for each in run.partitions}
    assert thresholds == {name: result.settings.threshold for name, result in alone.items()}
    assert len(set(thresholds.values())) == 2
    assert run.clusters == sum(len(result.clusters) for result in alone.values())
    for name, result in alone.items():
        stored = one_neo4j.column("MATCH (k:MicroCluster {partition: $p}) RETURN k.members", p=name)
        assert sorted(stored) == sorted(list(cluster.members) for cluster in result.clusters)


def test_one_is_refreshed_alone_and_keeps_its_own_history(two, microclust, tmp_path):
    job = write_job(tmp_path, source=TENANTS, publishing={"keep_runs": 2})
    microclust("refresh", job)
    ids = tagged(two)
    link(two, "ea eb ec ed zv zw zx zy")
    others = snapshot(two, "n.partition = 'north'")

    outcomes = [microclust("refresh", job, "--partition", 7, "--format", "json") for _ in range(2)]

    assert [each["partition"] for each in json.loads(outcomes[0].out)["partitions"]] == [7]
    assert tagged(two) == {"abcd": ids["abcd"], "vwxyz": ids["vwxy"]}
    assert snapshot(two, "n.partition = 'north'") == others
    assert ask(microclust, "history", "change", id=ids["abcd"]) == ["born"]
    assert ask(microclust, "history", "change", id=ids["vwxy"]) == ["changed"]
    assert ask(microclust, "changes", "partition") == ["north"]
    assert two.value("RETURN COUNT { (:MicroClusterChange) }") == 2


@pytest.mark.parametrize(
    ("damage", "status", "recorded", "said"),
    [
        ("MATCH ({tag: 'a'})-[r:SHARES_DIRECTOR]-() DELETE r", 3, "refused", "shrank from 6 to 3"),
        ("MATCH (n {tenant: 'north'}) SET n:Former REMOVE n:Company", 3, "refused", "is empty"),
        ("MATCH (n {tag: 'e'}) SET n.ticker = 'k0'", 2, "failed", "'k0' is on 2 nodes"),
        ("MATCH ({tag: 'c'})-[r]->({tag: 'd'}) SET r.until = 'soon'", 2, "failed", "has 'soon'"),
    ],
)
def test_one_that_is_stopped_leaves_the_others_published(
    one_neo4j, microclust, tmp_path, damage, status, recorded, said
):
    two = with_two(one_neo4j)
    job = write_job(tmp_path, source=TENANTS | {"where": {"until": {"in": ["2030-01-01", None]}}})
    assert microclust("refresh", job).status == 0
    link(two, "zv zw zx zy", until=date(2030, 1, 1))
    two.rows(damage)

    for flags in (["--dry-run"], []):
        outcome = microclust("refresh", job, *flags)
        assert (outcome.status, "'north': " in outcome.err, said in outcome.err) == (
            status,
            True,
            True,
        )

    assert f"2 (1 published, 1 {recorded})" in outcome.out
    assert sorted(tagged(two)) == ["abcd", "vwxyz"]
    assert runs(two) == {"north": ["published", recorded], 7: ["published", "published"]}
    assert debris(two) == []


def test_a_limit_stops_only_the_tenant_that_passes_it(one_neo4j):
    tenant(one_neo4j, "large", "abcd")
    tenant(one_neo4j, "small", "xyz")
    clustering = {"threshold": 0.2, "max_edges": 4}

    with pytest.raises(mc.LimitError, match="'large': "):
        mc.refresh(content_of(source=TENANTS, clustering=clustering), one_neo4j.driver)

    assert list(tagged(one_neo4j)) == ["xyz"]


def test_tenants_come_and_go(one_neo4j, caplog):
    two = with_two(one_neo4j)
    tenant(two, "new", "pq", joined=False)
    companies(two, "h")
    settled(two, TENANTS)
    assert "left out of all partitions: 1" in caplog.text
    two.rows("MATCH (n {tenant: 7}) DETACH DELETE n")

    forced = mc.refresh(content_of(source=TENANTS), two.driver, force=True, partition=7)

    assert (forced.dissolved, "7: the source is empty" in forced.overridden) == (1, True)
    after = steps.refresh(two.database, JOB)
    assert ([run.partition for run in after.run.partitions], after.failures) == (
        ["new", "north"],
        [],
    )
    assert list(tagged(two)) == ["abcd"]


def test_a_node_that_moves_leaves_the_clusters_of_its_old_tenant(one_neo4j):
    two = with_two(one_neo4j)
    settled(two, TENANTS)
    two.rows("MATCH (a {tag: 'a'}), (v {tag: 'v'}) SET a.tenant = 7, v.tenant = 'north'")
    link(two, "ay vc vd")

    assert settled(two, TENANTS) == ["awxy", "bcdv"]
    assert two.rows("MATCH (a)-[p:POLISHED]-() WHERE a.tenant <> p.partition RETURN p") == []


def test_any_single_value_names_a_tenant(neo4j):
    values = {"abc": 0, "def": "", "ghi": "0", "jkl": True, "mno": date(2024, 1, 2), "pqr": "a'b"}
    for tags, value in values.items():
        tenant(neo4j, value, tags)
    assert settled(neo4j, TENANTS) == list(values)

    for given, stored in (
        (0, [0, "0"]),
        ("", [""]),
        (True, ["true"]),
        ("2024-01-02", ["2024-01-02"]),
    ):
        run = mc.refresh(content_of(source=TENANTS), neo4j.driver, partition=given)
        assert [(each.partition, each.clusters, each.born) for each in run.partitions] == [
            (name, 1, 0) for name in stored
        ]


def test_records_share_items_across_tenants_and_keys_are_generated_for_one_alone(one_neo4j):
    tenant(one_neo4j, 1, "abc", joined=False)
    tenant(one_neo4j, 2, "xyz", joined=False)
    nodes(one_neo4j, "Product", p={})
    link(one_neo4j, [(tag, "p") for tag in "abcxyz"], "BUYS")
    source = TENANTS | {"key": "uid", "generate_key": True, "relationships": None}
    source["records"] = {"relationships": "BUYS"}

    mc.refresh(content_of(source=source), one_neo4j.driver, partition=[2])

    assert one_neo4j.column("MATCH (n) WHERE n.uid IS NOT NULL RETURN DISTINCT n.tenant") == [2]
    assert settled(one_neo4j, source) == ["abc", "xyz"]


def test_one_is_dropped_alone(two, microclust):
    settled(two, TENANTS)
    two.rows("MATCH (k:MicroCluster {partition: 7}) SET k.owner = 'risk'")
    others = snapshot(two, "n.partition = 'north' OR n.tenant = 'north'")

    assert (
        "Dropped 7 of job companies: 1 cluster,"
        in microclust("drop", "companies", "--partition", 7).out
    )

    assert snapshot(two, "n.partition = 'north' OR n.tenant = 'north'") == others
    assert two.column("MATCH (n {partition: 7}) RETURN labels(n)") == [["MicroClusterRetired"]]
    assert two.value("RETURN COUNT { ()-[:POLISHED]->() }") == 6
    assert settled(two, TENANTS) == ["abcd", "vwxy"]
    assert microclust("drop", "companies", "--purge").status == 0
    assert two.rows("MATCH (n:!Company) RETURN n") == []


def test_a_published_job_cannot_take_up_partitions(one_neo4j):
    tenant(one_neo4j, 1, "abc")
    settled(one_neo4j, {})
    with pytest.raises(mc.InputError, match="was published without partition_by"):
        settled(one_neo4j, TENANTS)


def test_a_plan_is_stale_only_for_the_tenant_that_has_published_since(one_neo4j):
    two = with_two(one_neo4j)
    results = steps.cluster(JOB, steps.extract(two.database, JOB))
    steps.refresh(two.database, JOB, partitions=[7])

    report = steps.publish(two.database, JOB, results)

    assert [(f.run.partition, f.error) for f in report.failures] == [(7, StaleError.__name__)]
    assert sorted(tagged(two)) == ["abcd", "vwxy"]


def test_the_run_of_one_waits_for_that_of_another(one_neo4j, caplog):
    caplog.set_level("INFO", "microclust_core")
    two, later = with_two(one_neo4j), []

    def let_the_other_start(sent):
        if STAGING in sent:
            later.append(pool.submit(steps.refresh, two.database, JOB, partitions=[7]))
            while "Waiting to see" not in caplog.text and not later[0].done():
                time.sleep(0.01)
        elif later:
            time.sleep(0.1)

    with (
        ThreadPoolExecutor() as pool,
        relayed_database(two.access, after=let_the_other_start) as db,
    ):
        steps.refresh(db, JOB, partitions=["north"])

    assert later[0].result().run.born == 1
    assert (sorted(tagged(two)), debris(two)) == (["abcd", "vwxy"], [])


@pytest.mark.long
def test_a_run_that_is_cut_off_at_any_commit_leaves_every_tenant_whole(one_neo4j):
    two = with_two(one_neo4j)
    job = job_of(source=TENANTS, publishing={"batch_size": 5, "switch_size": 1, "keep_runs": 1})
    steps.refresh(two.database, job)
    ids, nights = set(tagged(two).values()), (["abcd", "vwxy"], ["abcde", "vwxyz"])
    for point in count():
        grown = point % 2 == 0
        link(two, "ea eb ec ed zv zw zx zy") if grown else unlink(two, "ez")
        try:
            with relayed_database(two.access, patience=0, before=at_commit(point, str)) as database:
                steps.refresh(database, job)
            break
        except StoreError:
            assert sorted(tagged(two)) in nights
        two.rows("MATCH (j:MicroClusterJob) SET j.leaseEnds = datetime()")
        for name in (7, "north"):
            assert steps.refresh(two.database, job, partitions=[name]).failures == []
        assert (sorted(tagged(two)), set(tagged(two).values())) == (nights[grown], ids)
        assert two.value("RETURN COUNT { ()-[:POLISHED]->() }") == (20 if grown else 12)
        assert debris(two) == []
    assert point >= 10


@pytest.mark.long
def test_the_explorer_shows_all_tenants_or_one(one_neo4j, microclust, explore, tmp_path):
    two = with_two(one_neo4j)
    job, page = write_job(tmp_path, source=TENANTS), tmp_path / "page.html"
    microclust("refresh", job)
    link(two, "zv zw zx zy")
    unlink(two, "a")
    assert microclust("refresh", job).status == 3

    assert microclust("report", job, "--out", page).status == 0
    explorer = explore(page)
    assert explorer.figures()["Clusters"] == "2"
    assert [(row[0], row[1][:7]) for row in explorer.rows("Partitions")] == [
        ("north", "refused"),
        ("7", "publish"),
    ]
    explorer.go(view_of("node", "7:k4"))
    assert [row["id"] for row in two.rows(explorer.cypher()["Its clusters"])] == [
        tagged(two)["vwxyz"]
    ]
    assert explorer.rows("Clusters that it joined or left")[0][-1] == "Joined 7:k4"
    assert "as before" in explorer.go("#/changes").text()

    assert microclust("report", job, "--out", tmp_path / "one.html", "--partition", 7).status == 0
    explorer = explore(tmp_path / "one.html")
    assert two.rows(explorer.cypher()["Counts"]) == [
        {"clusters": 1, "inACluster": 5, "inSeveral": 0}
    ]
    for view in ("#/", "#/clusters", "#/changes", "#/trends", "#/node/k0", "#/search/k1"):
        assert all(two.rows(statement) for statement in explorer.go(view).cypher().values())
