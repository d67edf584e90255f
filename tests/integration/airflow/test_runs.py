"""Runs that go well: what they publish, hand over and announce."""

import json
from datetime import UTC, datetime

import pytest

from microclust_core.files.jobs import read_job
from microclust_core.refresh import steps
from tests.integration.support.graphs import (
    clusters,
    debris,
    night,
    polished,
    set_groups,
    snapshot,
    write_job,
)

STEPS = ("extract", "cluster", "check", "publish", "clean_up")


def test_only_a_run_that_changes_the_clusters_emits_the_asset(connected, one_neo4j, tmp_path):
    set_groups(one_neo4j, "abcd", "wxyz")

    first, second = connected.run("trial"), connected.run("trial")

    assert first["tasks"] == second["tasks"] == dict.fromkeys(STEPS, "success")
    ((asset, counts),) = first["events"]
    assert asset == "microclust://neo4j_default/companies"
    assert (counts["clusters"], counts["born"], counts["polished_edges"]) == (2, 2, 12)
    assert second["events"] == []
    assert counts["bookmarks"]
    assert "2 (no change)" in connected.log
    assert len(json.dumps(second["xcom"])) < 4000
    kept = {path.name for path in tmp_path.glob("storage/trial/microclust.extract/*")}
    assert kept == {second["xcom"]["publish"]["run_id"]}


def test_a_night_that_only_moves_a_place_emits_it_too(connected, one_neo4j, tmp_path):
    write_job(tmp_path, output={"near_type": "NEAR_CLUSTER"})
    set_groups(one_neo4j, "abcd", "wxyz", "ap")
    steps.refresh(one_neo4j.database, read_job(tmp_path / "companies.yaml"))
    set_groups(one_neo4j, "abcd", "wxyz", "wp")

    ((_, counts),) = connected.run("trial")["events"]

    assert (counts["clusters_changed"], counts["near_changed"]) == (False, 2)
    assert one_neo4j.column("MATCH ()-[m:NEAR_CLUSTER]->() RETURN m.via") == ["w"]


def test_a_digest_reaches_a_notifier_only_if_it_has_news(connected, one_neo4j, tmp_path):
    connected.environment["OUTBOX"] = str(outbox := tmp_path / "outbox")
    night(one_neo4j, "abcd", "wxyz")
    night(one_neo4j, "abcd", ["{{ 1 }}", *"wxyz"])

    assert "news of none" in connected.run("watching", keys="a")["xcom"]["digest"]
    assert not outbox.exists()
    digest = connected.run("watching", keys="a, w")["xcom"]["digest"]

    assert outbox.read_text() == f"watching: {digest}"
    assert digest.endswith("which gained {{ 1 }}.")


def test_any_one_task_can_be_cleared(connected, one_neo4j):
    set_groups(one_neo4j, "abcd", "wxyz")
    outcome = connected.run("trial")
    before = clusters(one_neo4j), polished(one_neo4j)

    for step in reversed(STEPS):
        again = connected.clear(outcome, step)
        assert (again["tasks"][step], again["tries"][step]) == ("success", 2), connected.log
    # The extract is now newer than what the later tasks were handed.
    for step in ("clean_up", "publish"):
        assert connected.clear(outcome, step)["tasks"][step] == "success", connected.log

    assert (clusters(one_neo4j), polished(one_neo4j)) == before
    assert one_neo4j.column("MATCH (r:MicroClusterRun) RETURN r.status") == ["published"]
    assert not debris(one_neo4j)


def test_clearing_an_old_run_cannot_undo_a_newer_one(connected, one_neo4j):
    set_groups(one_neo4j, "abcd", "wxyz")
    old = connected.run("trial", datetime(2025, 1, 1, tzinfo=UTC))
    set_groups(one_neo4j, "abcde", "wxyz")
    connected.run("trial")

    assert connected.clear(old, "publish")["tasks"]["publish"] == "failed"

    assert "clear the extract task" in connected.log
    assert set(clusters(one_neo4j)) == {"abcde", "wxyz"}


def test_a_dry_run_logs_the_plan_for_its_threshold_and_writes_nothing(
    connected, one_neo4j, tmp_path
):
    write_job(tmp_path, clustering={"threshold": 0.2, "consolidate": False})
    set_groups(one_neo4j, "abcd", "wxyz")
    before = snapshot(one_neo4j)

    outcome = connected.run("trial", dry_run=True, threshold=0.75)

    assert (outcome["state"], outcome["tasks"]["publish"]) == ("success", "skipped")
    assert "jaccard 0.75" in connected.log
    assert "2 (2 born)" in connected.log
    assert (snapshot(one_neo4j), outcome["events"]) == (before, [])


@pytest.mark.long
def test_an_unchanged_source_skips_the_night_unless_the_run_asks_for_more(
    connected, one_neo4j, tmp_path
):
    write_job(tmp_path, source={"version_query": "MATCH (n:Company) RETURN count(n)"})
    set_groups(one_neo4j, "abcd")
    confs = ({}, {}, {"verify": True}, {"threshold": 0.5}, {})

    outcomes = [connected.run("trial", **conf) for conf in confs]

    assert [(each["state"], len(each["events"])) for each in outcomes[:2]] == [
        ("success", 1),
        ("success", 0),
    ]
    statuses = one_neo4j.column("MATCH (r:MicroClusterRun) RETURN r.status ORDER BY r.startedAt")
    assert statuses == ["published", "skipped", "published", "published", "published"]


def test_a_group_that_is_mapped_over_jobs_keeps_their_files_apart(connected, one_neo4j, tmp_path):
    connected.environment["OTHER_JOB"] = str(write_job(tmp_path, "other"))
    set_groups(one_neo4j, "abcd")

    outcome = connected.run("fan_out")

    assert outcome["state"] == "success", connected.log
    assert {counts["job"] for _, counts in outcome["events"]} == {"companies", "other"}
    assert len(list(tmp_path.glob("storage/fan_out/*/*/extract.json"))) == 2
