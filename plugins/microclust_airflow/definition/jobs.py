"""A job as a DAG names it: a file, or a mapping with the content of one."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from microclust_core.data.errors import InputError
from microclust_core.files.jobs import read_job
from microclust_core.job.job import Job, parse_job

JobArgument: TypeAlias = str | PathLike[str] | Mapping[str, Any]


def load_job(job: JobArgument, folder: str | Path) -> Job:
    """A relative path starts at `folder`, the DAG's, since a worker's own could be any."""
    if not isinstance(job, str | PathLike):
        return parse_job(job)
    path = Path(folder, job)
    try:
        return read_job(path)
    except InputError:
        raise
    except Exception as error:
        # Whatever one file holds must not stop the parsing of the DAGs beside it.
        raise InputError(f"{path} is no job file: {error}. Write one of a few lines.") from error


def is_known_to_be_partitioned(job: JobArgument, folder: str | Path) -> bool:
    try:
        return bool(load_job(job, folder).source.partition_by)
    except InputError:
        return False


def name_if_known(job: JobArgument, folder: str | Path) -> str | None:
    """The job's name as far as parsing can tell. A fault is left for the run to fail on."""
    try:
        name = load_job(job, folder).name
    except InputError:
        return None
    return None if "{" in name else name
