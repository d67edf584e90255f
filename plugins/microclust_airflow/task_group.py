"""A job's tasks, for a DAG of your own."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from os import PathLike
from typing import Any

from airflow.sdk import ObjectStoragePath, TaskGroup, task_group

from microclust_airflow.connection import DEFAULT_CONN_ID
from microclust_airflow.definition.jobs import JobArgument, is_known_to_be_partitioned
from microclust_airflow.operators import (
    MicroClusterCheckOperator,
    MicroClusterCleanUpOperator,
    MicroClusterClusterOperator,
    MicroClusterExtractOperator,
    MicroClusterPublishOperator,
)
from microclust_airflow.partitions import BatchExtractOperator, PartitionsOperator, VerdictOperator
from microclust_core.data.errors import InputError
from microclust_core.data.settings import checked_count

_STEPS = ("extract", "cluster", "check", "publish", "clean_up", "partitions", "verdict")
_USUAL_BATCHES = 8
_RETRIES = {"retries": 3, "retry_delay": timedelta(minutes=2)}


class MicroClusterTaskGroup(TaskGroup):
    """Refresh a job's clusters: extract >> cluster >> check >> publish >> clean_up.

    What follows the group waits for `publish`. `clean_up` is a teardown: it runs after a failure
    too, and does not hide that failure.

    For a job with `partition_by`, those five are mapped over batches of partitions, between a task
    that deals them out and a `verdict`, which fails if any partition was refused.

    :param job: A job file, from the DAG's folder if relative, or a mapping with its content.
    :param neo4j_conn_id: A connection of the type neo4j.
    :param storage: A folder or URL that all workers share. The default is `[microclust] storage`.
    :param threshold: A number or "auto", in place of the job's.
    :param dry_run: Log the plan, and write nothing to Neo4j.
    :param force: Publish even if a check objects.
    :param verify: Compare all that is published, and mend any damage.
    :param partition: Only this value of the job's partition_by, or these. The default is all.
    :param as_of: A day such as 2012-12-31, in place of the run's own date.
    :param backfill_into: The job that a backfill publishes as. The default is `JOB_backfill`.
    :param max_batches: The most batches of partitions, by default 8. Give it where the job is a
        template, of which parsing cannot tell that it has partitions.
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
        verify: bool | str = False,
        partition: str | int | Sequence[str | int] | None = None,
        as_of: str | date | None = None,
        backfill_into: str | None = None,
        max_batches: int | None = None,
        keep_files: bool | str = True,
        task_args: Mapping[str, Mapping[str, Any]] | None = None,
        **kwargs: Any,
    ) -> None:
        for_task = task_args or {}
        if unknown := for_task.keys() - _STEPS:
            raise InputError(f"task_args names {min(unknown)!r}. Choose from {', '.join(_STEPS)}.")
        if max_batches is not None:
            checked_count("max_batches", max_batches, 1)
        super().__init__(group_id, **kwargs)
        inherited = {*self.dag.default_args, *self.default_args}
        shared = {name: value for name, value in _RETRIES.items() if name not in inherited}
        shared |= {"job": job, "neo4j_conn_id": neo4j_conn_id, "dag": self.dag}

        dating: dict[str, Any] = {"as_of": as_of, "backfill_into": backfill_into}
        reading = {"storage": storage, "dry_run": dry_run, "verify": verify, **dating}
        reading["threshold"] = threshold

        def arguments(step: str, **own: Any) -> dict[str, Any]:
            return {"task_id": step, **shared, **own, **for_task.get(step, {})}

        def follow(extract: MicroClusterExtractOperator, **of_publish: Any) -> None:
            self.extract = extract
            self.cluster = MicroClusterClusterOperator(
                **arguments("cluster", handover=extract.output, threshold=threshold)
            )
            self.check = MicroClusterCheckOperator(
                **arguments("check", handover=self.cluster.output, force=force)
            )
            self.publish = MicroClusterPublishOperator(
                **arguments("publish", handover=self.check.output, force=force, **of_publish)
            )
            outputs = {"handover": extract.output, "published": self.publish.output}
            self.clean_up = MicroClusterCleanUpOperator(
                **arguments("clean_up", keep_files=keep_files, **outputs)
            )
            self.clean_up.as_teardown()

        @task_group(dag=self.dag)
        def batch(partitions: Any) -> None:
            own = arguments("extract", batch=partitions, **reading)
            # They would only wait for each other's lease.
            follow(BatchExtractOperator(**own), max_active_tis_per_dagrun=1)

        partitioned = max_batches or is_known_to_be_partitioned(job, self.dag.folder)
        with self:
            # Airflow cannot map within a group that is mapped.
            if not partitioned or list(self.iter_mapped_task_groups()):
                own = arguments("extract", partition=partition, **reading)
                follow(MicroClusterExtractOperator(**own))
                return
            dealing = {
                "partition": partition,
                "max_batches": max_batches or _USUAL_BATCHES,
                **dating,
            }
            batch.expand(partitions=PartitionsOperator(**arguments("partitions", **dealing)).output)
            outputs = {"checked": self.check.output, "published": self.publish.output}
            VerdictOperator(**arguments("verdict", **outputs))
