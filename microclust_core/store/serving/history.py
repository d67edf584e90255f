"""Read a job's current result together with the runs and changes that led to it."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from microclust_core.model.arrays import Key
from microclust_core.model.errors import InputError, StaleError
from microclust_core.model.plan import Published
from microclust_core.model.run import Partition, Run, run_from_properties
from microclust_core.store.database.sessions import Database, Row
from microclust_core.store.jobs import JobStore, open_job, read_state
from microclust_core.store.publishing.published import start_reading
from microclust_core.store.statements.templates import cypher_file

_TRIES = 3
_PAUSE_SECONDS = 1.0


class NothingPublishedError(InputError):
    """The job has no result yet."""


class StoredRun(NamedTuple):
    run: Run
    generation: int | None
    """The number of its first switch. None if its clusters were never shown."""


class CurrentResult(NamedTuple):
    """Of the partitions in scope."""

    current: dict[Partition, Run]
    published: dict[Partition, Published]
    runs: list[StoredRun]
    changes: list[Row]
    change_count: int
    """With those that were not read."""
    steady: bool
    """False if a switch cut into every try."""
    loose_changes: list[Row]


def open_result(database: Database, job: str) -> JobStore:
    """The store of a job as it was last published, whatever its file says by now."""
    if not read_state(database, job).published:
        raise _nothing_published(f"Job {job!r}", read_runs(database, job))
    return open_job(database, job)


def _nothing_published(subject: str, runs: list[StoredRun]) -> NothingPublishedError:
    reasons = [each.run.reason for each in runs if each.run.reason]
    return NothingPublishedError(
        f"{subject} has published nothing in this database yet. Run its DAG, or "
        "`microclust refresh`, first."
        + (f" Its last run stopped with: {reasons[0]}" if reasons else "")
    )


def read_runs(
    database: Database, job: str, partitions: Sequence[Key] | None = None
) -> list[StoredRun]:
    """Newest first."""
    rows = database.read(cypher_file("history/runs"), job=job, partitions=partitions)
    stored = (row["run"] for row in rows)
    return [StoredRun(run_from_properties(run), run.get("generation")) for run in stored]


def read_current(store: JobStore, max_changes: int) -> CurrentResult:
    """Read again, a few times, if a run switches the clusters meanwhile."""
    for _ in range(_TRIES - 1):
        if (current := _read_once(store, max_changes)).steady:
            return current
        time.sleep(_PAUSE_SECONDS)
    return _read_once(store, max_changes)


def _read_once(store: JobStore, max_changes: int) -> CurrentResult:
    before, state = store.read("queries/revision"), store.state()
    finish_reading = start_reading(store, state.generation, labels=False)
    current = store.current_runs()
    runs, published = (
        read_runs(store.database, store.job.name, store.scope.partitions),
        finish_reading(),
    )
    asked = {"generation": state.generation, "limit": max_changes}
    (found,) = store.read("history/changes", level=-1, **asked)
    loose = (
        store.read("history/changes", level=0, **asked)[0]["changes"] if store.has_groups else []
    )
    if state.published and not current:
        raise _nothing_published(f"This part of job {store.job.name!r}", runs)
    if not (current and runs):
        raise StaleError(f"Job {store.job.name!r} was dropped while it was being read.")
    # A revision that stays odd with no live run is that of a crash, and nothing is moving.
    switching = state.owner and any(row["revision"] % 2 for row in before)
    steady = not switching and store.read("queries/revision") == before
    return CurrentResult(current, published, runs, found["changes"], found["total"], steady, loose)
