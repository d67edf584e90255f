"""A job as a DAG names it: a file, or a mapping with the content of one."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from operator import getitem
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from microclust_core.data.errors import InputError
from microclust_core.files.jobs import job_content
from microclust_core.job.job import Job, parse_job

JobArgument: TypeAlias = str | PathLike[str] | Mapping[str, Any]


def load_job(
    job: JobArgument, folder: str | Path, render: Callable[[Any], Any] = lambda e: e
) -> Job:
    """Airflow has rendered a mapping by the time that a task runs. `render` does so for a file."""
    if not isinstance(job, str | PathLike):
        return parse_job(job)
    return parse_job(render(content_of(job, folder)), f"The job file {Path(folder, job)}")


def has_templates(job: JobArgument, folder: str | Path, naming: str = "") -> bool:
    """Perhaps only those that match the pattern `naming`."""
    with suppress(InputError):
        return bool(re.search(rf"\{{[{{%][^}}]*{naming}", repr([job, content_of(job, folder)])))
    return isinstance(job, str) and "{{" in job and not naming


def content_of(job: JobArgument, folder: str | Path) -> Any:
    """A relative path starts at `folder`, the DAG's, since a worker's own could be any."""
    if not isinstance(job, str | PathLike):
        return job
    path = Path(folder, job)
    try:
        return job_content(path, templates=True)
    except InputError:
        raise
    except Exception as error:
        # Whatever one file holds must not stop the parsing of the DAGs beside it.
        raise InputError(
            f"{path} is no job file: {error}. A job file is a few lines of YAML, with a name and "
            "a source."
        ) from error


def is_known_to_be_partitioned(job: JobArgument, folder: str | Path) -> bool:
    try:
        return bool(load_job(job, folder).source.partition_by)
    except InputError:
        return bool(_unrendered(job, folder, "source", "partition_by"))


def name_if_known(job: JobArgument, folder: str | Path) -> str | None:
    """The job's name as far as parsing can tell. A fault is left for the run to fail on."""
    try:
        name = load_job(job, folder).name
    except InputError:
        name = _unrendered(job, folder, "name")
    return name if isinstance(name, str) and "{" not in name else None


def _unrendered(job: JobArgument, folder: str | Path, *keys: str) -> Any:
    """One value of a job that is not valid until its templates are rendered."""
    with suppress(InputError, LookupError, TypeError):
        return (
            reduce(getitem, keys, content_of(job, folder)) if has_templates(job, folder) else None
        )
    return None
