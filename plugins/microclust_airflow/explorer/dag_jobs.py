"""Which results a DAG's readers may see: those that the DAG publishes, and no others."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from airflow.models.dagbag import DBDagBag
from airflow.models.xcom import XComModel
from airflow.utils.session import create_session
from sqlalchemy import select
from sqlalchemy.orm import Session

from microclust_airflow.published_jobs import PublishedJob, published_jobs

_RECENT_RESULTS = 200


class Shown(NamedTuple):
    job: str
    conn_id: str


def jobs_of_dag(dag_id: str) -> list[Shown] | None:
    """None if there is no such DAG."""
    with create_session(scoped=False) as session:
        dag = DBDagBag().get_latest_version_of_dag(dag_id, session=session)
        if dag is None:
            return None
        tasks = published_jobs(dag)
        return sorted({shown for task in tasks for shown in _of_task(session, dag_id, task)})


def _of_task(session: Session, dag_id: str, task: PublishedJob) -> Iterator[Shown]:
    """What is a template in the DAG is taken from the task's recent results."""
    if task.name and task.neo4j_conn_id:
        yield Shown(task.name, task.neo4j_conn_id)
        return
    results: Any = session.execute(
        select(XComModel.value)
        .filter_by(dag_id=dag_id, task_id=task.task_id, key="return_value")
        .order_by(XComModel.timestamp.desc())
        .limit(_RECENT_RESULTS)
    )
    for result in map(XComModel.deserialize_value, results):
        if isinstance(result, dict) and {"job", "neo4j_conn_id"} <= result.keys():
            yield Shown(task.name or result["job"], task.neo4j_conn_id or result["neo4j_conn_id"])
