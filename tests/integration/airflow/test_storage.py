"""Graphs pass between tasks through an S3-compatible server."""

import json

import pytest

from tests.integration.support.graphs import clusters, set_groups

SECRET = "secret-of-the-store"


@pytest.fixture(scope="module")
def s3():
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    client = boto3.client(
        "s3",
        endpoint_url=f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        region_name="us-east-1",
        aws_access_key_id="tests",
        aws_secret_access_key=SECRET,
    )
    client.create_bucket(Bucket="graphs")
    yield client
    server.stop()


@pytest.fixture
def on_s3(connected, s3):
    extra = {"endpoint_url": s3.meta.endpoint_url, "region_name": "us-east-1"}
    store = {"conn_type": "aws", "login": "tests", "password": SECRET, "extra": extra}
    connected.environment["AIRFLOW_CONN_STORE"] = json.dumps(store)
    connected.environment["AWS_EC2_METADATA_DISABLED"] = "true"
    connected.reach_s3("store")
    return connected


def test_graphs_pass_through_a_bucket_and_only_a_runs_files_are_removed(
    on_s3, one_neo4j, s3, tmp_path
):
    def keys():
        return {found["Key"] for found in s3.list_objects_v2(Bucket="graphs")["Contents"]}

    foreign = "nightly/trial/microclust.extract/0-notes/todo.txt"
    s3.put_object(Bucket="graphs", Key=foreign, Body=b"")
    on_s3.environment["AIRFLOW__MICROCLUST__STORAGE"] = "s3://store@graphs/nightly"
    set_groups(one_neo4j, "abcd", "wxyz")

    outcome = on_s3.run("trial")

    assert set(clusters(one_neo4j)) == {"abcd", "wxyz"}, on_s3.log
    assert outcome["xcom"]["cluster"]["result"].startswith("s3://store@graphs/nightly/trial/")
    assert sum(key.endswith(".parquet") for key in keys()) == 4
    assert not (tmp_path / "storage").exists()
    assert SECRET not in on_s3.log + json.dumps(outcome)

    on_s3.environment["TRIAL_ARGS"] = json.dumps({"keep_files": False})
    assert on_s3.run("trial")["xcom"]["clean_up"] == {"removed_runs": 2}
    assert keys() == {foreign}


@pytest.mark.parametrize(
    ("storage", "remedy"),
    [
        ("s3://store@garphs/nightly", "a folder or bucket that exists"),
        ("s4://graphs/nightly", "Install the Airflow provider for it"),
        ("s3://tests:pasted/key@graphs/nightly", "must hold no credentials"),
    ],
)
def test_a_storage_that_cannot_be_used_fails_at_once(on_s3, one_neo4j, s3, storage, remedy):
    on_s3.environment["AIRFLOW__MICROCLUST__STORAGE"] = storage
    set_groups(one_neo4j, "abcd")

    outcome = on_s3.run("trial")

    assert (outcome["tasks"]["extract"], outcome["tries"]["extract"]) == ("failed", 1)
    assert remedy in on_s3.log
    assert "pasted/key" not in on_s3.log
    assert [bucket["Name"] for bucket in s3.list_buckets()["Buckets"]] == ["graphs"]


def test_a_store_that_denies_access_for_a_moment_is_tried_again(on_s3, one_neo4j, monkeypatch):
    from moto.s3.exceptions import AccessForbidden
    from moto.s3.models import S3Backend

    put, pending = S3Backend.put_object, [AccessForbidden("The provided token has expired.")]

    def deny_once(*arguments, **options):
        if pending:
            raise pending.pop()
        return put(*arguments, **options)

    monkeypatch.setattr(S3Backend, "put_object", deny_once)
    on_s3.environment["AIRFLOW__MICROCLUST__STORAGE"] = "s3://store@graphs/denied"
    set_groups(one_neo4j, "abcd")

    outcome = on_s3.run("trial")

    assert (outcome["state"], outcome["tries"]["extract"]) == ("success", 2), on_s3.log
