"""Whole DAGs from job files.

A job that cannot be used still gets its DAG, whose runs fail with the reason. An import error
would instead take down the other jobs, and stop this one's schedule with no failure to alert on.
"""

import inspect
import logging
import re
from collections import Counter
from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from airflow.sdk import DAG, Context, ObjectStoragePath

from microclust_airflow.connection import DEFAULT_CONN_ID
from microclust_airflow.definition.dag_docs import describe_fault, describe_job
from microclust_airflow.definition.jobs import (
    JobArgument,
    has_templates,
    is_known_to_be_partitioned,
    load_job,
    name_if_known,
)
from microclust_airflow.definition.params import refuse_ignored_conf, run_params
from microclust_airflow.moved import AirflowFailException
from microclust_airflow.task_group import MicroClusterTaskGroup
from microclust_core.data.errors import InputError

logger = logging.getLogger(__name__)

# With one run at a time, a task that hangs would hold up every later night.
_TASK_DEFAULTS = {"execution_timeout": timedelta(hours=4)}
_LONGEST_DAG_ID = 240


def job_dag(
    dag_id: str,
    *,
    job: JobArgument,
    neo4j_conn_id: str = DEFAULT_CONN_ID,
    storage: str | PathLike[str] | ObjectStoragePath | None = None,
    keep_files: bool = True,
    max_batches: int | None = None,
    task_args: Mapping[str, Mapping[str, Any]] | None = None,
    **dag_args: Any,
) -> DAG:
    """A DAG that refreshes one job at 02:00, with Params such as as_of, dry_run and force.

    A job with `partition_by` also has the Param partition.

    `dag_args` go to `DAG`. For the other arguments, see `MicroClusterTaskGroup`.
    """
    return _dag(None, **locals())


def job_dags(
    folder: str | PathLike[str],
    *,
    prefix: str = "microclust_",
    neo4j_conn_id: str = DEFAULT_CONN_ID,
    storage: str | PathLike[str] | ObjectStoragePath | None = None,
    keep_files: bool = True,
    max_batches: int | None = None,
    task_args: Mapping[str, Mapping[str, Any]] | None = None,
    **dag_args: Any,
) -> list[DAG]:
    """A `job_dag` for each .yaml and .yml file in a folder, named by `prefix` and its stem."""
    common = {name: value for name, value in locals().items() if name not in ("folder", "prefix")}
    files = _job_files(_calling_file().parent / folder)
    names = {file: name_if_known(file, ".") for file in files}
    dags, taken = [], Counter[str]()
    for file in files:
        dag_id = re.sub(r"[^\w.-]|\.(?=\.)", "_", prefix + file.stem)[:_LONGEST_DAG_ID]
        taken[dag_id] += 1
        if taken[dag_id] > 1:
            dag_id += f"__{taken[dag_id]}"
        rivals = [other.name for other in files if names[file] and names[other] == names[file]]
        fault = (
            f"{' and '.join(rivals)} name the same job, {names[file]!r}, and would overwrite each "
            "other's clusters. Give each a name of its own."
            if len(rivals) > 1
            else None
        )
        dags.append(_dag(fault, dag_id, file, **common))
    return dags


def _dag(
    clash: str | None,
    dag_id: str,
    job: JobArgument,
    task_args: Mapping[str, Mapping[str, Any]] | None,
    dag_args: dict[str, Any],
    **group_args: Any,
) -> DAG:
    caller = _calling_file()
    looks = _looks(dag_id, clash, job, caller.parent, group_args["neo4j_conn_id"])
    partitioned = bool(group_args["max_batches"]) or is_known_to_be_partitioned(job, caller.parent)
    merged: dict[str, Any] = {
        "tags": {*looks.pop("tags"), *dag_args.get("tags", ())},
        "params": run_params(partitioned=partitioned) | dict(dag_args.get("params", {})),
        "default_args": _TASK_DEFAULTS | dag_args.get("default_args", {}),
    }
    nightly: dict[str, Any] = {"schedule": "0 2 * * *", "catchup": False, "max_active_runs": 1}
    for_task = dict(task_args or {})
    for_task["extract"] = {"pre_execute": partial(_admit, clash), **for_task.get("extract", {})}
    with DAG(dag_id, **nightly | looks | dag_args | merged) as dag:
        dag.fileloc = str(caller)
        MicroClusterTaskGroup(
            threshold="{{ params.threshold }}",
            dry_run="{{ params.dry_run }}",
            force="{{ params.force }}",
            verify="{{ params.verify }}",
            as_of="{{ params.as_of }}",
            backfill_into="{{ params.backfill_into }}",
            partition="{{ params.partition | tojson }}" if partitioned else None,
            job=job,
            task_args=for_task,
            **group_args,
        )
    return dag


def _looks(
    dag_id: str, fault: str | None, job: JobArgument, folder: Path, conn_id: str
) -> dict[str, Any]:
    """The DAG's description, documentation and tags."""
    try:
        if not fault:
            parsed = load_job(job, folder)
            return {
                "description": f"Refresh the clusters of the job {parsed.name} in Neo4j",
                "doc_md": describe_job(parsed, conn_id),
                "tags": ["microclust"],
            }
    except InputError as error:
        if has_templates(job, folder):
            return {"description": "Refresh a job's clusters in Neo4j", "tags": ["microclust"]}
        fault = str(error)
    logger.warning("Every run of the DAG %s will fail. %s", dag_id, fault)
    return {
        "description": "The job cannot be used. See the DAG's documentation.",
        "doc_md": describe_fault(fault),
        "tags": ["microclust", "broken job"],
    }


def _admit(clash: str | None, context: Context) -> None:
    if clash:
        raise AirflowFailException(clash)
    refuse_ignored_conf(context)


def _job_files(folder: Path) -> list[Path]:
    try:
        found = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(
            f"Cannot list the folder of job files {folder}: {error.strerror}."
        ) from None
    files = [f for f in found if f.suffix.lower() in (".yaml", ".yml") and f.name[0] != "."]
    if not files:
        logger.warning("The folder %s has no .yaml file, so it gives no DAG.", folder)
    return files


def _calling_file() -> Path:
    """The DAG file. Airflow would take this one for it, until parsing is over."""
    frame = inspect.currentframe()
    while frame and frame.f_globals["__name__"] == __name__:
        frame = frame.f_back
    return Path(frame.f_code.co_filename if frame else ".").absolute()
