"""No login in an address is stored or shown, also where an earlier release stored one."""

import json

import pytest

from microclust_core.servers.local import free_port
from tests.integration.support.graphs import set_groups, snapshot, write_job

SECRET = "hunter2/x"
STAGING = f"s3://me:{SECRET}@bucket/edges"


@pytest.mark.parametrize("address", ["bolt://{}", "neo4j://{}", "http://{}", "{}"])
def test_a_password_in_the_uri_is_not_printed(microclust, monkeypatch, address):
    monkeypatch.setattr("microclust_core.store.database.connection.UNREACHABLE_SECONDS", 0)
    monkeypatch.setenv("NEO4J_URI", address.format(f"127.0.0.1:{free_port(0)}?password={SECRET}"))

    outcome = microclust("drop", "companies")

    assert outcome.status != 0
    assert "127.0.0.1" in outcome.err
    assert "hunter2" not in outcome.err


def test_a_staging_login_is_neither_stored_nor_printed(one_neo4j, microclust, tmp_path):
    set_groups(one_neo4j, "abcd")
    assert microclust("refresh", write_job(tmp_path, source={"staging": STAGING})).status == 0
    in_shards = {"shards": 2, "scheduler": f"tcp://127.0.0.1:{free_port(0)}"}
    unknown = {"staging": STAGING.replace("s3:", "s4:")}

    failed = microclust("refresh", write_job(tmp_path, source=unknown, clustering=in_shards))

    assert "Cannot keep the edges in s4://***@bucket/edges" in failed.err
    stored = str(snapshot(one_neo4j))
    assert "Cannot keep the edges" in stored
    assert "hunter2" not in stored + failed.err


@pytest.mark.parametrize("command", ["refresh", "drop"])
def test_what_version_0_2_stored_is_not_shown_and_is_cleaned(
    one_neo4j, microclust, tmp_path, explore, command
):
    set_groups(one_neo4j, "abcd")
    job = write_job(tmp_path)
    assert microclust("refresh", job).status == 0
    definition = json.loads(one_neo4j.value("MATCH (j:MicroClusterJob) RETURN j.definition"))
    definition["source"]["staging"] = STAGING
    one_neo4j.rows(
        """MATCH (j:MicroClusterJob), (k:MicroCluster)
        SET j.definition = $definition, k.note = 'stays'
        CREATE (:MicroClusterRun {
          job: 'companies', runId: 'x', status: 'failed', startedAt: datetime(), reason: $reason
        })""",
        definition=json.dumps(definition, separators=(",", ":")),
        reason=f"Cannot keep the edges in {STAGING}: Cannot parse URI: '{STAGING}'. Under source",
    )

    runs = microclust("query", "runs", "--job", "companies", "--format", "json").out
    assert microclust("report", job, "--out", tmp_path / "page.html").status == 0
    shown = explore(tmp_path / "page.html").text("body")
    assert microclust(command, job).status == 0

    assert all("s3://***@bucket" in each for each in (runs, shown))
    assert "hunter2" not in runs + shown + str(snapshot(one_neo4j))
