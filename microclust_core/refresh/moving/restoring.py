"""Publish an exported result through the usual plan and switch, with the ids that it had."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from microclust_core.data.errors import InputError
from microclust_core.data.results.result import Result
from microclust_core.data.runs.batch import Batch
from microclust_core.data.runs.extract import Clustered, Origin
from microclust_core.data.runs.report import Report
from microclust_core.data.runs.run import METHOD, SETTINGS, SIZES, Run, amended, begin_run
from microclust_core.data.tables import Table
from microclust_core.job.job import Job, parse_job
from microclust_core.refresh import steps
from microclust_core.refresh.checks import refuse_the_past
from microclust_core.refresh.moving.archive import Archive
from microclust_core.store.database.sessions import Database
from microclust_core.store.decisions import add_decisions, read_decisions, refuse_contradictions
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.leftovers import adopt_history
from microclust_core.store.publishing.profiles import refuse_users_titles
from microclust_core.store.publishing.properties import refuse_taken_properties

logger = logging.getLogger(__name__)


def job_in(archive: Archive) -> Job:
    """The job as the export describes it, for a restore that is given only its name."""
    has_levels = any(result.row_count > len(result.span(-1)) for _, result in archive.parts)
    clustering = {"levels": "auto"} if has_levels else {}
    more = {"clustering": clustering, "checks": {"allow_empty": True}}
    return parse_job(archive.definition | more, "The exported job")


def restore(database: Database, job: Job, archive: Archive, *, force: bool = False) -> Report:
    """After any failure, calling this again finishes the work."""
    _refuse_other_job(job, job_in(archive))
    database.catch_up()
    store = JobStore(database, job)
    refuse_taken_properties(store, store.state())
    refuse_users_titles(store, store.remembered)
    stored = read_decisions(store.read)
    new = [each for each in archive.decisions if each.id not in stored.handles]
    for each in new if stored.decisions else ():
        refuse_contradictions(stored.decisions, [each], "Undo the one in this database first.")
    run = amended(begin_run(job.name), restored_from=max(e.run_id for e, _ in archive.parts))
    current, batch = store.baselines(), Batch[Clustered](run, [])
    for exported, result in archive.parts:
        before = current.get(exported.partition)
        origin = Origin(job.source.digest, before, database.bookmarks())
        origin = replace(origin, decisions=tuple(result.decisions), generation=archive.generation)
        own = _run_like(run, exported)
        if exported.dated:
            # A past result goes on from its own date, and so cannot follow a later one.
            own = amended(own, as_of=exported.as_of, as_of_given=exported.as_of_given, dated=True)
            refuse_the_past(own, before)
        batch.parts.append(Clustered(own, origin, _for_job(result, job)))
    report = steps.publish(database, job, batch, force=force)
    add_decisions(store, new, checked=False)
    store = store.within(each.run.partition for each in report.parts)
    if not adopt_history(store, archive.runs, archive.changes):
        logger.info("The job has a history of its own here, which goes on in place of the export's")
    return report


def _refuse_other_job(job: Job, exported: Job) -> None:
    if job.name != exported.name:
        raise InputError(
            f"The export is of job {exported.name!r}, not of {job.name!r}. An id belongs to its "
            f"job, so restore it as {exported.name!r}."
        )
    for part in ("partition_by", "two_sided", "direction"):
        if getattr(job.source, part) != getattr(exported.source, part):
            raise InputError(
                f"The job and the export differ in their source's {part}. Give the job's name in "
                "place of its file, to restore it as it was exported."
            )


def _run_like(run: Run, exported: Run) -> Run:
    """The next refresh takes its threshold and method from this."""
    names = (*SETTINGS, *SIZES, *METHOD, "partition", "signals", "integer_keys", "edges_hash")
    return amended(run, **{name: getattr(exported, name) for name in names})


def _for_job(result: Result, job: Job) -> Result:
    """What the job writes and the export lacks stays empty until the next refresh."""
    none = np.empty(0, np.int64)
    tables = {e.name: Table(dict.fromkeys(("node", e.far_end), none)) for e in job.output.tables}
    tables |= {name: Table(own) for name, own in result.tables.items() if own.row_count}
    memberships: Any = result.memberships
    if not job.output.confidence:
        memberships = memberships._replace(confidence=None)
        for table in tables.values():
            table.pop("confidence", None)
    return replace(result, tables=tables, memberships=memberships)
