"""A night reads what changed, and does just what a comparison of everything would."""

import json

import pytest

import microclust_core as mc
from microclust_core.data.errors import StaleError
from microclust_core.refresh import handover, steps
from tests.integration.support import towns
from tests.integration.support.graphs import content_of, debris, job_of, night, snapshot, write_job
from tests.integration.support.towns import checked_night, due, town_job, written

ONE = "MATCH (n:Company {ticker: $key}) "
CHANGES = {
    "nothing": "RETURN 1",
    "lost link": ONE
    + "MATCH (n)-[r:SHARES_DIRECTOR|BUYS]-(m) WITH type(r) AS t, collect(r) AS some DELETE some[0]",
    "new member": ONE
    + """CREATE (m:Company) SET m = n {.*, ticker: $key + '+', number: n.number + 7}
    WITH n, m CREATE (n)-[:SHARES_DIRECTOR {amount: 11}]->(m)
    WITH n, m MATCH (n)-[r:SHARES_DIRECTOR|BUYS]-(o WHERE o <> m)
    CREATE (m)-[:$(type(r)) {amount: 12}]->(o)""",
    "name": ONE + "SET n.name = 'Renamed'",
    "sector": "MATCH (n:Company) WHERE left(n.ticker, 3) = left($key, 3) SET n.sector = 'new'",
    "weight": ONE + "MATCH (n)-[r:SHARES_DIRECTOR]-() SET r.amount = r.amount + 1",
    "deleted": ONE + "DETACH DELETE n",
    "filtered out": ONE + "SET n.active = false",
    "lost label": ONE + "REMOVE n:Company SET n:Former",
    "new key": ONE + "SET n.ticker = $key + '!', n.number = n.number + 6",
    "other tenant": ONE + "SET n.tenant = 'n0', n.number = 999",
    "lost all links": ONE + "MATCH (n)-[r:SHARES_DIRECTOR|BUYS]-() DELETE r",
    "succeeded by another node": ONE
    + """CREATE (m:Company) SET m = properties(n) REMOVE n:Company SET n:Former
    WITH n, m MATCH (n)-[r:SHARES_DIRECTOR|BUYS]-(o)
    WITH r, CASE startNode(r) WHEN n THEN [m, o] ELSE [o, m] END AS ends
    WITH r, ends[0] AS a, ends[1] AS b CREATE (a)-[:$(type(r)) {amount: r.amount}]->(b)""",
}


@pytest.fixture
def town(one_neo4j):
    towns.build(one_neo4j)
    return one_neo4j


@pytest.mark.parametrize(
    "kind",
    [pytest.param(k, marks=[] if k == "everything" else pytest.mark.long) for k in towns.KINDS],
)
def test_any_change_of_the_source_is_published_from_the_digests(neo4j, kind):
    towns.build(neo4j)
    job, in_full, news = town_job(kind), [], 0
    first = checked_night(neo4j, job)
    assert (first.verified, first.clusters > 15) == (1, True)

    for number, (name, statement) in enumerate(CHANGES.items()):
        neo4j.rows(statement, key=f"t{3 * number + 1:02}a")
        run = checked_night(neo4j, job)
        in_full += [name] * (run.verified == 1)
        news += bool(written(run))
        assert name != "nothing" or not (run.cluster_seconds or written(run))

    # Under a new key a node may start no edge, and then only the count shows its old ones.
    assert (set(in_full) - {"new key"}, news >= 6, debris(neo4j)) == (set(), True, [])
    assert not checked_night(neo4j, job).cluster_seconds


@pytest.mark.parametrize("kind", ["everything", pytest.param("two sides", marks=pytest.mark.long)])
@pytest.mark.slow
def test_a_source_that_reads_as_before_is_clustered_again_only_for_another_job(town, kind):
    content = town_job(kind, share=0.45).written()
    content["output"] |= {"peer_type": "PEER", "link_type": "LIKELY_LINK", "confidence": True}

    def clustered(**sections):
        run = mc.refresh(content | sections, town.driver)
        assert run.status == "published"
        assert town.value("MATCH (j:MicroClusterJob) RETURN j.runId") == run.run_id
        return run.cluster_seconds > 0

    assert [clustered() for _ in range(4)] == [True, False, False, False]
    decided = {"decisions": [{"apart": ["t00a", "t00b"]}]}
    assert [clustered(**decided), clustered(**decided), clustered()] == [True, False, True]
    assert clustered(clustering=content.get("clustering", {}) | {"min_size": 4})


@pytest.mark.slow
def test_a_source_whose_items_come_in_another_order_is_unchanged(town):
    signals = {"boards": {"relationships": "SHARES_DIRECTOR"}, "goods": {"path": "-[:BUYS]->()"}}
    source = {"label": "Company", "key": "ticker", "signals": signals}
    job = {"name": "towns", "source": source, "publishing": {"verify_share": 0.3}}
    mc.refresh(job, town.driver)

    def clustered_after(order):
        town.rows(
            f"MATCH (a)-[r:BUYS]->(b) DELETE r WITH a, b ORDER BY {order} CREATE (a)-[:BUYS]->(b)"
        )
        return mc.refresh(job, town.driver).cluster_seconds > 0

    assert not clustered_after("elementId(b)")
    assert not clustered_after("elementId(b) DESC")
    assert clustered_after("elementId(b) SKIP 1")


@pytest.mark.slow
def test_an_unchanged_tenant_is_handed_from_step_to_step_beside_a_changed_one(town, tmp_path):
    job = town_job("tenants")
    steps.refresh(town.database, job)
    for statement, clustered in (("RETURN $key", []), (CHANGES["name"], ["n0"])):
        town.rows(statement, key="t01a")
        handover.save_extract(steps.extract(town.database, job, may_skip=True), tmp_path)
        handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)
        results = handover.load_result(tmp_path)

        planned = steps.plan(town.database, job, results, keep_in=tmp_path).run
        run = steps.publish(town.database, job, results, kept_in=tmp_path).run

        assert [part.run.partition for part in results.parts] == clustered
        assert [(e.partition, e.status) for e in run.partitions] == [
            ("n0", "published"),
            ("n1", "published"),
        ]
        assert (planned.clusters, run.updated) == (run.clusters, len(clustered))
    other = job.model_copy(update={"output": job.output.model_copy(update={"near_type": None})})
    with pytest.raises(StaleError, match="output has changed"):
        steps.publish(town.database, other, results)


ANY = "WITH * ORDER BY {} LIMIT 1 "
MEMBERSHIP = "MATCH (n)-[m:IN_CLUSTER]->(k:MicroCluster {job: 'companies'}) " + ANY.format(
    "n.ticker"
)
EDGE = "MATCH (a)-[p:POLISHED {job: 'companies'}]->(b) " + ANY.format("a.ticker, b.ticker")
NEAR = "MATCH (n)-[m:NEAR_CLUSTER]->(k {job: 'companies'}) " + ANY.format("n.ticker")
PART = "MATCH (k:MicroCluster)-[p:PART_OF {job: 'companies'}]->(g) " + ANY.format("k.members")
COUNTED = {
    "lost membership": MEMBERSHIP + "DELETE m",
    "added membership": MEMBERSHIP + "CREATE (n)-[:IN_CLUSTER]->(k)",
    "lost cluster": MEMBERSHIP + "DETACH DELETE k",
    "lost edge": EDGE + "DELETE p",
    "added edge": EDGE + "CREATE (b)-[:POLISHED {job: 'companies', observed: true}]->(a)",
    "lost place": NEAR + "DELETE m",
    "lost part": PART + "DELETE p",
    "lost group": PART + "DETACH DELETE g",
    "lost label": MEMBERSHIP + "REMOVE n.peerGroup",
}
UNCOUNTED = {
    "ties": MEMBERSHIP + "SET m.ties = 99",
    "name": MEMBERSHIP + "SET k.name = 'wrong'",
    "title": MEMBERSHIP + "SET k.title = 'wrong'",
    "flag": EDGE + "SET p.observed = NOT p.observed",
    "strength": NEAR + "SET m.strength = 0.001",
    "label": MEMBERSHIP + "MATCH (o {ticker: 't40a'}) SET n.peerGroup = o.peerGroup",
}


@pytest.mark.parametrize(
    "company", ["alone", pytest.param("beside another job", marks=pytest.mark.long)]
)
def test_whatever_changes_a_count_is_mended_the_next_night(town, company):
    job = town_job("everything", share=0)
    steps.refresh(town.database, job)
    if company != "alone":
        steps.refresh(town.database, job_of("other", output={"near_type": "NEAR_CLUSTER"}))
        assert steps.refresh(town.database, job).run.verified == 0

    for name, damage in COUNTED.items():
        town.rows(damage)
        run = steps.refresh(town.database, job).run
        assert (run.verified, bool(written(run)) or name == "lost part") == (1, True), name
        assert written(due(town, job).run) == {}, name
    assert steps.refresh(town.database, job).run.verified == 0


@pytest.mark.parametrize(
    "damage", [pytest.param(k, marks=[] if k == "flag" else pytest.mark.long) for k in UNCOUNTED]
)
def test_other_damage_is_mended_within_one_turn_of_the_nightly_share(town, damage):
    job = town_job("everything", share=0.25)
    steps.refresh(town.database, job)
    town.rows(UNCOUNTED[damage])
    assert written(due(town, job).run)

    shares = [steps.refresh(town.database, job).run.verified for _ in range(4)]

    assert (1 in shares, 0.25 in shares, written(due(town, job).run)) == (True, True, {})


@pytest.mark.parametrize(
    "reason", ["flag", "failed run", "killed run", "edited page", "lost page", "other output"]
)
def test_everything_is_compared_when_asked_or_in_doubt(town, microclust, tmp_path, reason):
    sections = {"publishing": {"verify_share": 0}}
    job = job_of(**sections)
    steps.refresh(town.database, job)
    town.rows(UNCOUNTED["ties"])
    assert steps.refresh(town.database, job).run.updated == 0
    if reason == "failed run":
        with pytest.raises(mc.InputError):
            steps.refresh(town.database, job_of(source={"key": "sector"}))
    elif reason == "killed run":
        town.rows(
            """CREATE (:MicroClusterRun {
              job: 'companies', status: 'publishing', updatedAt: datetime()
            })"""
        )
    elif reason == "edited page":
        town.rows("MATCH (d:MicroClusterDigest) SET d.polished = 'text'")
    elif reason == "lost page":
        town.rows("MATCH (d:MicroClusterDigest) DELETE d")
    elif reason == "other output":
        sections["output"] = {"polished_type": False}

    flags = ["--format", "json", *["--verify"] * (reason == "flag")]
    run = json.loads(microclust("refresh", write_job(tmp_path, **sections), *flags).out)

    assert (run["verified"], run["updated"]) == (1, 1)
    assert mc.refresh(content_of(**sections), town.driver).verified == 0


def test_a_value_of_someone_elses_is_looked_at_every_night_until_it_is_gone(town, caplog):
    job = town_job("everything", share=0)
    steps.refresh(town.database, job)
    town.rows("MATCH (n {ticker: 't00a'}) SET n.peerGroup = 'mine'")
    steps.refresh(town.database, job, verify=True)
    caplog.clear()
    assert (steps.refresh(town.database, job).run.verified, "t00a" in caplog.text) == (0, True)

    town.rows("MATCH (n {ticker: 't00a'}) REMOVE n.peerGroup")
    run = steps.refresh(town.database, job).run

    assert (run.verified, run.labels_changed) == (0, 1)


def test_an_unchanged_night_rewrites_no_digest_and_drop_removes_them(town, microclust):
    before = snapshot(town)
    steps.refresh(town.database, town_job("plain"))
    pages = snapshot(town, "n:MicroClusterDigest")
    assert steps.refresh(town.database, town_job("plain")).run.verified == 0.1
    assert pages == snapshot(town, "n:MicroClusterDigest") != []

    assert microclust("drop", "companies").status == 0
    assert snapshot(town) == before


def test_a_small_output_is_compared_whole_and_keeps_no_digests(one_neo4j):
    night(one_neo4j, "abcd", job=job_of(publishing={"verify_share": 0}))
    assert one_neo4j.value("RETURN COUNT { (:MicroClusterDigest) }") == 1
    assert night(one_neo4j, "abcd").verified == 1
    assert one_neo4j.value("RETURN COUNT { (:MicroClusterDigest) }") == 0


def test_the_choice_of_settings_is_reused_until_the_source_has_drifted(town):
    job, runs = job_of(clustering={}), []
    for teams in ("none", "t00", "t01", "t02", "t03", "t04", "t05"):
        town.rows(
            "MATCH (n:Company) WHERE n.ticker STARTS WITH $teams DETACH DELETE n", teams=teams
        )
        runs.append(steps.refresh(town.database, job).run)

    assert [run.choice_reused for run in runs].count(False) == 2
    assert (runs[1].choice_reused, runs[1].search) == (True, runs[0].search)
    assert not steps.refresh(town.database, job_of(clustering={"min_size": 4})).run.choice_reused
