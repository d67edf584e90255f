"""A night on which `version_query` answers as before."""

import json

import pytest

import microclust_core as mc
from microclust_core.refresh import steps
from microclust_core.refresh.handover import load_extract, load_result, save_extract, save_result
from tests.integration.support.graphs import (
    clusters,
    job_of,
    night,
    set_groups,
    snapshot,
    write_job,
)
from tests.integration.support.shapes import companies, join, tagged

VERSIONED = {"version_query": "MATCH (l:Load) RETURN max(l.at) AS latest"}
JOB = job_of(source=VERSIONED)


@pytest.fixture
def published(one_neo4j):
    one_neo4j.rows("CREATE (:Load {at: datetime('2026-01-01')})")
    night(one_neo4j, "abcd", job=JOB)
    return one_neo4j


def test_the_source_is_not_read_until_the_answer_changes(published, microclust, tmp_path):
    set_groups(published, "abce")
    before, file = (
        snapshot(published, "NOT n:MicroClusterJob|MicroClusterRun"),
        write_job(tmp_path, source=VERSIONED),
    )

    assert "Skipped job companies" in microclust("refresh", file, "--dry-run").out
    run = json.loads(microclust("refresh", file, "--format", "json").out)

    assert (run["status"], run["clusters"], run["changes"]) == ("skipped", 1, [])
    assert snapshot(published, "NOT n:MicroClusterJob|MicroClusterRun") == before
    listed = json.loads(microclust("query", "runs", "--job", "companies", "--format", "json").out)
    assert [(r["status"], r["current"]) for r in listed] == [
        ("skipped", False),
        ("published", True),
    ]
    published.rows("CREATE (:Load {at: datetime('2026-01-02')})")
    assert steps.refresh(published.database, JOB).run.status == "published"
    assert list(clusters(published)) == ["abce"]


@pytest.mark.parametrize("reason", ["verify", "settings", "output", "damage", "failure"])
def test_nothing_is_skipped_when_anything_else_has_changed(published, reason):
    jobs = {
        "settings": job_of(source=VERSIONED, clustering={"threshold": 0.3}),
        "output": job_of(source=VERSIONED, output={"polished_type": False}),
    }
    job = jobs.get(reason, JOB)
    if reason == "damage":
        published.rows("MATCH ({ticker: 'a'})-[p:POLISHED]->() DELETE p")
    if reason == "failure":
        with pytest.raises(mc.InputError):
            steps.refresh(published.database, job_of(source={"version_query": "RETRUN 1"}))

    assert (
        steps.refresh(published.database, job, verify=reason == "verify").run.status == "published"
    )
    assert steps.refresh(published.database, job).run.status == "skipped"


def test_a_refused_night_is_tried_again(published):
    published.rows("CREATE (:Load {at: datetime('2026-01-02')})")
    for _ in range(2):
        with pytest.raises(mc.CheckError):
            night(published, "ab", job=JOB)


@pytest.mark.parametrize(
    "query", ["MATCH (l:Load) RETURN max(l.ta), count(l)", "MATCH (l:Laod) RETURN l.at"]
)
def test_an_answer_that_says_nothing_skips_nothing(published, caplog, query):
    job = job_of(source={"version_query": query})
    assert [night(published, "abcd", job=job).status for _ in range(2)] == ["published"] * 2
    assert "cannot tell that the source is unchanged" in caplog.text


@pytest.mark.parametrize(
    ("query", "fault"), [("RETRUN 1", "cannot be run"), ("CREATE (n) RETURN 1", "must only read")]
)
def test_a_bad_query_is_named_by_refresh_and_check(published, microclust, tmp_path, query, fault):
    for command in ("refresh", "check"):
        outcome = microclust(command, write_job(tmp_path, source={"version_query": query}))
        assert outcome.status == 2
        assert f"source.version_query {fault}" in outcome.err + outcome.out


def test_each_tenant_may_have_its_own_version(one_neo4j, tmp_path):
    query = "MATCH (n:Company) RETURN n.tenant AS partition, count(n) AS nodes"
    job, database = (
        job_of(source={"partition_by": "tenant", "version_query": query}),
        one_neo4j.database,
    )
    companies(one_neo4j, "abc", tenant="north")
    companies(one_neo4j, "xyz", tenant=7)
    join(one_neo4j, "abc", "xyz")

    def statuses():
        save_extract(steps.extract(database, job, may_skip=True), tmp_path)
        save_result(steps.cluster(job, load_extract(tmp_path)), tmp_path)
        assert steps.check(job, steps.plan(database, job, load_result(tmp_path))).failures == []
        report = steps.publish(database, job, load_result(tmp_path))
        assert (report.failures, report.run.clusters) == ([], 2)
        return {run.partition: run.status for run in report.run.partitions}

    assert statuses() == {7: "published", "north": "published"}
    assert statuses() == {7: "skipped", "north": "skipped"}
    companies(one_neo4j, "d", tenant="north")
    join(one_neo4j, "abcd")
    assert statuses() == {7: "skipped", "north": "published"}
    companies(one_neo4j, "q", tenant="new")
    assert statuses() == {7: "skipped", "north": "skipped", "new": "published"}
    assert sorted(tagged(one_neo4j)) == ["abcd", "xyz"]
