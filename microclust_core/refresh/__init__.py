"""The steps of a job: extract, cluster, plan, check, publish, clean up. See steps.py.

Calling this package runs them all, on the caller's own driver:

    run = mc.refresh("companies.yaml", driver, database=None, dry_run=False, force=False)
"""

import sys
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from neo4j import Driver

    from microclust_core.data.runs.run import Run


def refresh(
    job: str | PathLike[str] | Mapping[str, Any],
    driver: "Driver",
    *,
    database: str | None = None,
    dry_run: bool = False,
    force: bool = False,
    partition: str | int | Iterable[str | int] | None = None,
    verify: bool = False,
    as_of: str | date | None = None,
) -> "Run":
    """Cluster a job's source, publish what changed, and return the record of the run.

    `job` is a job file, or a mapping with the same content. `driver` stays open. With `dry_run`
    nothing is written. A result that looks like an accident raises `CheckError`, unless `force`.
    With `verify`, all that is published is read and mended, and not only what should have changed.
    `as_of` is the day that the job's conditions go by, and by default today in UTC.

    A job with `partition_by` takes all its partitions, or those named as `partition`. It returns
    their sum, with each one's record in `partitions`. If some are refused or fail, the others are
    published, and then the error is raised.
    """
    from microclust_core.data.runs.as_of import given_as_of
    from microclust_core.data.runs.batch import raise_failures
    from microclust_core.files.jobs import job_from
    from microclust_core.refresh import steps
    from microclust_core.store.database.connection import borrow

    parsed, when = job_from(job), None if as_of is None else given_as_of(as_of)
    target = borrow(driver, database)
    chosen = steps.named_partitions(target, parsed, partition, when)
    if dry_run:
        planned = steps.rehearse(target, parsed, chosen, verify=verify, as_of=when)
        report = steps.check(parsed, planned, force=force)
    else:
        report = steps.refresh(
            target, parsed, force=force, partitions=chosen, verify=verify, as_of=when
        )
    raise_failures(report.failures)
    return report.run


class _CallablePackage(ModuleType):
    """Importing a subpackage binds its name in the parent, so `mc.refresh` has to be both."""

    # `inspect.signature`, and so a notebook's help, follows the second name.
    __call__ = __wrapped__ = staticmethod(refresh)


sys.modules[__name__].__class__ = _CallablePackage
