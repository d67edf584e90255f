"""DAG files as Airflow parses them."""

import json
import subprocess
import sys

import pytest

from tests.integration.airflow.support.home import ROOT
from tests.integration.support.graphs import content_of, write_job

WATCHED_PARSE = """
import json, runpy, sys
opened = []
sys.addaudithook(lambda event, _: event.endswith(".connect") and opened.append(event))
dags = [runpy.run_path(path)["dag"].dag_id for path in sys.argv[1:]]
heavy = {"numba", "numpy", "pandas", "pyarrow", "scipy", "neo4j"} & set(sys.modules)
print(json.dumps([dags, opened, sorted(heavy)]))
"""


def write_dag(folder, text):
    path = folder / "mine.py"
    path.write_text(f"from airflow.sdk import DAG\nfrom microclust_airflow import *\n{text}")
    return path


def test_parsing_imports_nothing_heavy_and_opens_no_connection(new_home):
    home = new_home()
    files = sorted(home.dags.glob("*.py"))

    printed = subprocess.check_output(
        [sys.executable, "-c", WATCHED_PARSE, *files], env=home.environment, cwd=home.folder
    )

    dags = ["company_cluster_changes", "company_clusters"]
    assert json.loads(printed.splitlines()[-1]) == [dags, [], []]


def test_the_nightly_dag_takes_the_job_beside_it(worker):
    worker.environment["MICROCLUST_JOB"] = ""

    errors, dags = worker.parse(ROOT / "dags")

    nightly = dags["company_clusters"]
    assert not errors
    assert nightly["schedule"] == "0 2 * * *"
    assert (nightly["catchup"], nightly["max_active_runs"]) == (False, 1)
    assert nightly["params"] == {
        "as_of": None,
        "backfill_into": None,
        "threshold": None,
        "dry_run": False,
        "force": False,
        "verify": False,
    }
    assert "microclust://neo4j_default/companies" in nightly["doc_md"]
    assert nightly["jobs"] == [("microclust.publish", "companies", "neo4j_default")]
    assert {task["retries"] for task in nightly["tasks"].values()} == {3}


@pytest.mark.long
def test_a_broken_job_file_fails_only_its_own_dag(worker, tmp_path):
    jobs = tmp_path / "jobs"
    jobs.mkdir()
    write_job(jobs, "good")
    write_job(jobs, "good one")
    write_job(jobs, "good_one")
    write_job(jobs, "typo", clustering={"treshold": 1})
    (jobs / "garbled.yml").write_bytes(b"\xff{{[")
    (jobs / "deep.yaml").write_text("[" * 5000)
    (jobs / "notes.txt").write_text("not a job")
    (jobs / "copy.yaml").write_text(write_job(jobs, "twin").read_text())

    errors, dags = worker.parse(write_dag(tmp_path, "job_dags('jobs', prefix='', tags=['ours'])"))

    assert not errors
    broken = {name for name, dag in dags.items() if "broken job" in dag["tags"]}
    assert broken == {"typo", "garbled", "deep", "copy", "twin"}
    assert dags.keys() - broken == {"good", "good_one", "good_one__2"}
    assert dags["good"]["tags"] == {"microclust", "ours"}
    assert "Did you mean 'threshold'?" in dags["typo"]["doc_md"]
    assert "copy.yaml and twin.yaml name the same job" in dags["twin"]["doc_md"]


def test_task_groups_fit_into_a_dag_of_ones_own(worker, tmp_path):
    text = f"""
with DAG("mine", default_args={{"retries": 7}}):
    first = MicroClusterTaskGroup("first", job="companies.yaml", neo4j_conn_id="{{{{ params.c }}}}")
    second = MicroClusterTaskGroup(
        "second", job={content_of("inline")}, task_args={{"cluster": {{"queue": "large"}}}}
    )
    first >> second
"""
    errors, dags = worker.parse(write_dag(tmp_path, text))

    assert not errors
    tasks = dags["mine"]["tasks"]
    assert tasks["second.extract"]["upstream"] == {"first.publish"}
    assert [name for name, task in tasks.items() if task["queue"] == "large"] == ["second.cluster"]
    assert {task["retries"] for task in tasks.values()} == {7}
    assert dags["mine"]["jobs"] == [
        ("first.publish", "companies", None),
        ("second.publish", "inline", "neo4j_default"),
    ]


def test_a_mistake_in_the_dag_file_is_an_import_error_with_a_remedy(worker, tmp_path):
    for call, remedy in {
        "job_dags('nowhere')": "Cannot list the folder",
        "job_dag('a', job='a.yaml', task_args={'clutser': {}})": "Choose from extract, cluster",
        "job_dag('a', job='a.yaml', storage='s3://id:key@bucket')": "must hold no credentials",
    }.items():
        assert remedy in worker.parse(write_dag(tmp_path, call))[0]
