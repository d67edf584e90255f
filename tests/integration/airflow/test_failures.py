"""What fails at once, what is tried again, and what stops a task."""

import json
import random
import time
from itertools import combinations

import pytest

from tests.integration.airflow.support.home import connection_to
from tests.integration.airflow.support.server import free_port
from tests.integration.support.graphs import (
    CLIQUES,
    clusters,
    debris,
    night,
    set_edges,
    set_groups,
    write_job,
)
from tests.integration.support.relay import SWITCH, Cut, once, relay

CONNECTION = "AIRFLOW_CONN_NEO4J_DEFAULT"


def failed(outcome):
    """The tries of each task that failed, in a run that must have failed."""
    assert outcome["state"] == "failed"
    return {step: outcome["tries"][step] for step, s in outcome["tasks"].items() if s == "failed"}


def last_run(neo4j):
    statement = "MATCH (r:MicroClusterRun) RETURN r.status, r.reason ORDER BY r.startedAt"
    return tuple(neo4j.rows(statement)[-1].values())


def test_a_refused_run_fails_at_once_and_force_publishes_it(connected, one_neo4j):
    night(one_neo4j, "abcd", "klmn", "wxyz")
    set_groups(one_neo4j, "abcd")

    refused = connected.run("trial")

    assert failed(refused) == {"check": 1}
    assert (refused["tasks"]["clean_up"], refused["events"]) == ("success", [])
    assert "trigger the DAG with force" in connected.log
    assert (last_run(one_neo4j)[0], len(clusters(one_neo4j))) == ("refused", 3)
    assert connected.run("trial", force=True)["state"] == "success"
    assert set(clusters(one_neo4j)) == {"abcd"}


def test_a_limit_fails_the_cluster_task_at_once_and_is_recorded(connected, one_neo4j, tmp_path):
    night(one_neo4j, "abcd", "wxyz")
    write_job(tmp_path, clustering=CLIQUES | {"max_cliques": 1})

    assert failed(connected.run("trial")) == {"cluster": 1}

    status, reason = last_run(one_neo4j)
    assert status == "refused"
    assert "max_cliques" in reason


@pytest.mark.parametrize(
    ("fault", "remedy"),
    [
        ("conf", "Did you mean 'dry_run'?"),
        ("job", "Did you mean 'threshold'?"),
        ("connection", "Add one of the type neo4j"),
        ("password", "the password is wrong"),
        ("storage", "that every worker may write to"),
    ],
)
def test_bad_configuration_fails_at_once(connected, one_neo4j, tmp_path, fault, remedy):
    set_groups(one_neo4j, "abcd")
    if fault == "job":
        write_job(tmp_path, clustering={"treshold": 0.2})
    elif fault == "connection":
        del connected.environment[CONNECTION]
    elif fault == "password":
        connected.environment[CONNECTION] = connection_to(one_neo4j.access, password="not-this")
    elif fault == "storage":
        (tmp_path / "storage").write_text("a file")

    outcome = connected.run("trial", **({"dryrun": True} if fault == "conf" else {}))

    assert failed(outcome) == {"extract": 1}
    assert remedy in connected.log
    assert "not-this" not in connected.log
    assert not clusters(one_neo4j)


@pytest.mark.long
def test_a_server_that_is_down_is_tried_again(worker):
    worker.environment[CONNECTION] = f"neo4j://neo4j:s3cret-word@127.0.0.1:{free_port()}"

    assert failed(worker.run("trial")) == {"extract": 2}

    assert "Cannot reach Neo4j" in worker.log
    assert "s3cret-word" not in worker.log


def test_sigterm_stops_a_waiting_task_and_its_retry_still_emits_the_asset(connected, one_neo4j):
    night(one_neo4j, "abcd", "wxyz")
    set_groups(one_neo4j, "abcde", "wxyz")

    def hang_until_stopped():
        connected.process.terminate()
        deadline = time.monotonic() + 120
        while "The task was told to stop" not in connected.log:
            assert time.monotonic() < deadline, connected.log
            time.sleep(0.1)
        raise Cut

    with relay(one_neo4j.access, after=once(SWITCH, hang_until_stopped)) as access:
        connected.environment[CONNECTION] = connection_to(access)
        outcome = connected.run("trial")

    assert (outcome["state"], outcome["tries"]["publish"]) == ("success", 2)
    assert set(clusters(one_neo4j)) == {"abcde", "wxyz"}
    assert len(outcome["events"]) == 1
    assert not debris(one_neo4j)


def test_a_timeout_ends_a_search_without_end(connected, one_neo4j, tmp_path):
    set_groups(one_neo4j, "abcd")
    # This loads the engine, so that the timeout falls into the search.
    connected.run("trial", dry_run=True)
    chance = random.Random(0)
    keys = [f"c{number}" for number in range(200)]
    set_edges(one_neo4j, [pair for pair in combinations(keys, 2) if chance.random() < 0.9])
    write_job(tmp_path, clustering=CLIQUES | {"min_size": 45, "max_steps": 2**62})
    limit = {"task_args": {"cluster": {"seconds": 1, "retries": 0}}}
    connected.environment["TRIAL_ARGS"] = json.dumps(limit)

    assert failed(connected.run("trial")) == {"cluster": 1}

    assert "AirflowTaskTimeout" in connected.log
    assert connected.engine_threads() == []


def test_a_passing_fault_of_the_secrets_backend_is_tried_again(connected, one_neo4j, tmp_path):
    set_groups(one_neo4j, "abcd")
    given = {"connection": connected.environment.pop(CONNECTION), "mark": str(tmp_path / "asked")}
    connected.environment |= {
        "AIRFLOW__SECRETS__BACKEND": "tests.integration.airflow.support.inside.HiccupingVault",
        "AIRFLOW__SECRETS__BACKEND_KWARGS": json.dumps(given),
    }

    outcome = connected.run("trial")

    assert (outcome["state"], outcome["tries"]["extract"]) == ("success", 2), connected.log
    assert set(clusters(one_neo4j)) == {"abcd"}
