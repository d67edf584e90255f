"""Batches of tenants as mapped tasks."""

import json

import pytest

from tests.integration.sources.test_partitions import tenant, unlink
from tests.integration.support.graphs import debris, snapshot, write_job
from tests.integration.support.shapes import link, tagged

SOURCE = {"key": ["tenant", "ticker"], "partition_by": "tenant"}


@pytest.fixture
def tenants(connected, one_neo4j, tmp_path):
    write_job(tmp_path, source=SOURCE)
    for name, tags in (("north", "abcde"), ("south", "klmno"), (7, "vwxyz")):
        tenant(one_neo4j, name, tags)
    connected.environment["TRIAL_ARGS"] = json.dumps({"max_batches": 2})
    return connected


def announced(outcome):
    return sorted(str(name) for _, run in outcome["events"] for name in run["changed_partitions"])


@pytest.mark.long
def test_a_refused_tenant_fails_the_run_after_the_others_are_published(
    tenants, one_neo4j, tmp_path
):
    first = tenants.run("trial")
    assert first["state"] == "success", tenants.log
    assert (len(first["events"]), announced(first)) == (2, ["7", "north", "south"])
    assert len(list(tmp_path.glob("storage/trial/microclust.batch.extract=*"))) == 2
    unlink(one_neo4j, "k")
    link(one_neo4j, "ea eb ec ed zv zw zx zy")

    second = tenants.run("trial")

    assert (second["state"], second["tasks"]["verdict"]) == ("failed", "failed")
    assert "'south': Refused to publish" in tenants.log
    assert announced(second) == ["7", "north"]
    assert (sorted(tagged(one_neo4j)), debris(one_neo4j)) == (["abcde", "klmn", "vwxyz"], [])
    peers = tenants.query("peers", job="companies", key=[7, "k4"], limit=1)
    assert [row["key"] for row in peers] == ["7:k0"]


@pytest.mark.long
def test_a_param_refreshes_one_tenant_and_a_dry_run_writes_nothing(tenants, one_neo4j):
    before = snapshot(one_neo4j)
    dry = tenants.run("trial", dry_run=True, partition=["north"])
    assert (dry["state"], dry["tasks"]["verdict"]) == ("success", "skipped"), tenants.log
    assert snapshot(one_neo4j) == before

    assert announced(tenants.run("trial", partition=7)) == ["7"]
    assert list(tagged(one_neo4j)) == ["vwxy"]


def test_the_job_file_alone_makes_the_tasks_mapped(worker, tmp_path):
    write_job(tmp_path, source=SOURCE)
    errors, dags = worker.parse(worker.home.dags)

    nightly = dags["company_clusters"]
    assert (errors, "partition" in nightly["params"]) == ("", True)
    assert nightly["jobs"] == [("microclust.batch.publish", "companies", "neo4j_default")]
    assert nightly["tasks"]["microclust.batch.extract"]["upstream"] == {"microclust.partitions"}


@pytest.mark.long
def test_within_a_mapped_group_the_tenants_share_their_tasks(tenants, one_neo4j, tmp_path):
    tenants.environment["OTHER_JOB"] = str(write_job(tmp_path, "other", SOURCE))
    assert tenants.run("fan_out")["state"] == "success", tenants.log
    assert sorted(tagged(one_neo4j, "other")) == ["abcd", "klmn", "vwxy"]
