"""What tests do inside the process of worker.py. Nothing else may import this."""

import os
import threading
import time
from pathlib import Path
from unittest.mock import patch

from airflow import __version__, plugins_manager
from airflow.dag_processing.bundles.manager import DagBundlesManager
from airflow.models.asset import AssetEvent
from airflow.models.dagrun import DagRun
from airflow.models.taskinstance import clear_task_instances
from airflow.models.xcom import XComModel
from airflow.providers_manager import ProvidersManager
from airflow.sdk import Connection, get_current_context
from airflow.sdk.definitions.dag import _run_task
from airflow.sdk.io import attach, has_fs
from airflow.secrets import BaseSecretsBackend
from airflow.utils.session import create_session
from sqlalchemy import select

from microclust_airflow import MicroClusterHook
from microclust_airflow.connection import access_of, open_database
from microclust_airflow.published_jobs import published_jobs

OLD = __version__.startswith("3.1.")
if OLD:
    from airflow.models.dagbag import DagBag, sync_bag_to_db
    from airflow.serialization.serialized_objects import SerializedDAG as DagSerialization
else:
    from airflow.dag_processing.dagbag import DagBag
    from airflow.serialization.serialized_objects import DagSerialization


def run(dag_id, logical_date=None, **conf):
    """Run a DAG. This replaces an earlier run with the same logical date, or with none."""
    sleep = time.sleep
    # After a failure, Airflow's loop would idle for a second before each remaining task.
    with patch("time.sleep", lambda seconds: sleep(min(seconds, 0.05))):
        return _outcome(_dag(dag_id).test(logical_date=logical_date, run_conf=conf).run_id)


def clear(outcome, step):
    """Clear one task of a run, and run that task alone."""
    with create_session() as session:
        dag_run = session.scalar(select(DagRun).filter_by(run_id=outcome["run_id"]))
        (instance,) = (t for t in dag_run.task_instances if t.task_id.endswith(f".{step}"))
        clear_task_instances([instance], session, dag_run_state=False)
        instance.try_number += 1
        task = _dag(dag_run.dag_id).get_task(instance.task_id)
    _run_task(ti=instance, task=task)
    return _outcome(outcome["run_id"])


def _outcome(run_id):
    with create_session() as session:
        dag_run = session.scalar(select(DagRun).filter_by(run_id=run_id))
        tasks = {t.task_id.rpartition(".")[2]: t for t in dag_run.task_instances}
        xcoms = session.scalars(select(XComModel).filter_by(run_id=run_id, key="return_value"))
        events = session.scalars(select(AssetEvent).filter_by(source_run_id=run_id))
        return {
            "run_id": run_id,
            "state": str(dag_run.state),
            "tasks": {name: task.state and str(task.state) for name, task in tasks.items()},
            "tries": {name: task.try_number for name, task in tasks.items()},
            "xcom": {xcom.task_id.rpartition(".")[2]: xcom.value for xcom in xcoms},
            "events": [(event.asset.name, event.extra) for event in events],
        }


def _dag(dag_id):
    bag = DagBag(Path(os.environ["AIRFLOW_HOME"], "dags"))
    assert dag_id in bag.dags, bag.import_errors
    if OLD:  # It would run the DAG as an earlier test had it.
        DagBundlesManager().sync_bundles_to_db()
        sync_bag_to_db(bag, "dags-folder", None)
    return bag.dags[dag_id]


def parse(path):
    """The import errors under a path, and its DAGs as the scheduler and the UI get them."""
    bag, described = DagBag(path), {}
    for dag_id, written in bag.dags.items():
        dag = DagSerialization.from_dict(DagSerialization.to_dict(written))
        described[dag_id] = {
            "catchup": dag.catchup,
            "max_active_runs": dag.max_active_runs,
            "schedule": dag.timetable.summary,
            "params": {name: written.params[name] for name in dag.params},
            "tags": set(dag.tags),
            "doc_md": dag.doc_md,
            "tasks": {
                task.task_id: {
                    "upstream": task.upstream_task_ids,
                    "retries": task.retries,
                    "queue": task.queue,
                }
                for task in dag.tasks
            },
            "jobs": [tuple(job) for job in published_jobs(dag)],
        }
    return "\n".join(bag.import_errors.values()), described


def access(connection):
    """Where a connection leads that is given as a URI or as JSON."""
    os.environ["AIRFLOW_CONN_PASTED"] = connection
    return access_of(Connection.get("pasted"))


def ask(connection, statement):
    os.environ["AIRFLOW_CONN_PASTED"] = connection
    with open_database("pasted") as database:
        return database.read(statement)


def query(name, **parameters):
    return MicroClusterHook().query(name, **parameters)


def registered():
    if OLD:
        plugins_manager.ensure_plugins_loaded()
        plugins, errors = plugins_manager.plugins, plugins_manager.import_errors
    else:
        plugins, errors = plugins_manager._get_plugins()[0], plugins_manager.get_import_errors()
    sources = {plugin.name: type(plugin.source).__name__ for plugin in plugins}
    return list(ProvidersManager().providers), sources, errors


def reach_s3(conn_id):
    """Do what Airflow's Amazon provider would, unless that large package is installed."""
    from s3fs import S3FileSystem

    if not has_fs("s3"):
        given = Connection.get(conn_id)
        login = {"key": given.login, "secret": given.password}
        files = S3FileSystem(endpoint_url=given.extra_dejson["endpoint_url"], **login)
        attach("s3", conn_id=conn_id, fs=files)


def engine_threads():
    return [thread.name for thread in threading.enumerate() if "microclust" in thread.name]


class HiccupingVault(BaseSecretsBackend):
    """A secrets backend that is out of reach during a run's first try."""

    def __init__(self, connection, mark):
        self.connection, self.mark = connection, Path(mark)

    def get_conn_value(self, conn_id, team_name=None):
        if get_current_context()["ti"].try_number == 1 and not self.mark.exists():
            raise ConnectionError("The vault is sealed.")
        self.mark.touch()
        return self.connection

    def get_variable(self, key, team_name=None):
        return None
