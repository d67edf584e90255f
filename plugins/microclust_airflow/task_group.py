"""A job's five tasks, for a DAG of your own."""

from collections.abc import Mapping
from datetime import timedelta
from os import PathLike
from typing import Any

from airflow.sdk import ObjectStoragePath, TaskGroup

from microclust_airflow.connection import DEFAULT_CONN_ID
from microclust_airflow.jobs import JobArgument
from microclust_airflow.operators import (
    MicroClusterCheckOperator,
    MicroClusterCleanUpOperator,
    MicroClusterClusterOperator,
    MicroClusterExtractOperator,
    MicroClusterPublishOperator,
)
from microclust_core.model.errors import InputError

_STEPS = ("extract", "cluster", "check", "publish", "clean_up")
_RETRIES = {"retries": 3, "retry_delay": timedelta(minutes=2)}


class MicroClusterTaskGroup(TaskGroup):
    """Refresh a job's clusters: extract >> cluster >> check >> publish >> clean_up.

    What follows the group waits for `publish`. `clean_up` is a teardown: it runs after a failure
    too, and does not hide that failure.

    :param job: A job file, from the DAG's folder if relative, or a mapping with its content.
    :param neo4j_conn_id: A connection of the type neo4j.
    :param storage: A folder or URL that all workers share. The default is `[microclust] storage`.
    :param threshold: A number or "auto", in place of the job's.
    :param dry_run: Log the plan, and write nothing to Neo4j.
    :param force: Publish even if a check objects.
    :param keep_files: Keep a run's files until the next, so that its tasks can be cleared.
    :param task_args: Arguments for single tasks, such as `{"cluster": {"queue": "large"}}`.
    """

    def __init__(
        self,
        group_id: str = "microclust",
        *,
        job: JobArgument,
        neo4j_conn_id: str = DEFAULT_CONN_ID,
        storage: str | PathLike[str] | ObjectStoragePath | None = None,
        threshold: float | str | None = None,
        dry_run: bool | str = False,
        force: bool | str = False,
        keep_files: bool | str = True,
        task_args: Mapping[str, Mapping[str, Any]] | None = None,
        **kwargs: Any,
    ) -> None:
        for_task = task_args or {}
        if unknown := for_task.keys() - _STEPS:
            raise InputError(f"task_args names {min(unknown)!r}. Choose from {', '.join(_STEPS)}.")
        super().__init__(group_id, **kwargs)
        inherited = {*self.dag.default_args, *self.default_args}
        shared = {name: value for name, value in _RETRIES.items() if name not in inherited}
        shared |= {"job": job, "neo4j_conn_id": neo4j_conn_id, "dag": self.dag, "task_group": self}

        def arguments(step: str, **own: Any) -> dict[str, Any]:
            return {"task_id": step, **shared, **own, **for_task.get(step, {})}

        self.extract = MicroClusterExtractOperator(
            **arguments("extract", storage=storage, dry_run=dry_run)
        )
        self.cluster = MicroClusterClusterOperator(
            **arguments("cluster", handover=self.extract.output, threshold=threshold)
        )
        self.check = MicroClusterCheckOperator(
            **arguments("check", handover=self.cluster.output, force=force)
        )
        self.publish = MicroClusterPublishOperator(
            **arguments("publish", handover=self.check.output, force=force)
        )
        outputs = {"handover": self.extract.output, "published": self.publish.output}
        self.clean_up = MicroClusterCleanUpOperator(
            **arguments("clean_up", keep_files=keep_files, **outputs)
        )
        self.clean_up.as_teardown()
