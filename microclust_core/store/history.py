"""Read a job's current result together with the runs and changes that led to it."""

import time
from typing import NamedTuple

from microclust_core.model.errors import InputError, StaleError
from microclust_core.model.plan import Published
from microclust_core.model.run import Run, run_from_properties
from microclust_core.store.database import Database, Row
from microclust_core.store.jobs import JobStore, open_job
from microclust_core.store.published import read_published
from microclust_core.store.statements import cypher_file

_TRIES = 3
_PAUSE_SECONDS = 1.0


class NothingPublishedError(InputError):
    """The job has no result yet."""


class StoredRun(NamedTuple):
    run: Run
    generation: int | None
    """The number of its first switch. None if its clusters were never shown."""


class CurrentResult(NamedTuple):
    run: Run
    published: Published
    runs: list[StoredRun]
    changes: list[Row]
    change_count: int
    """With those that were not read."""
    steady: bool
    """False if a switch cut into every try."""


def open_result(database: Database, job: str) -> JobStore:
    """The store of a job as it was last published, whatever its file says by now."""
    runs = read_runs(database, job)
    if any(each.generation for each in runs):
        return open_job(database, job)
    reasons = [each.run.reason for each in runs if each.run.reason]
    raise NothingPublishedError(
        f"Job {job!r} has published nothing in this database yet. Run its DAG, or "
        "`microclust refresh`, first."
        + (f" Its last run stopped with: {reasons[0]}" if reasons else "")
    )


def read_runs(database: Database, job: str) -> list[StoredRun]:
    """Newest first."""
    stored = (row["run"] for row in database.read(cypher_file("history/runs"), job=job))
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
    published, runs = (
        read_published(store, state.generation),
        read_runs(store.database, store.job.name),
    )
    (found,) = store.read("history/changes", generation=state.generation, limit=max_changes)
    if not (state.run and runs):
        raise StaleError(f"Job {store.job.name!r} was dropped while it was being read.")
    # A revision that stays odd with no live run is that of a crash, and nothing is moving.
    switching = state.owner and any(row["revision"] % 2 for row in before)
    steady = not switching and store.read("queries/revision") == before
    return CurrentResult(state.run, published, runs, found["changes"], found["total"], steady)
