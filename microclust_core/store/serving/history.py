"""Read a job's current result together with the runs and changes that led to it."""

import time
from collections.abc import Sequence
from itertools import count, product
from typing import NamedTuple

from microclust_core.data.arrays import Key
from microclust_core.data.errors import ConflictError, InputError, StaleError
from microclust_core.data.results.decisions import Decision
from microclust_core.data.runs.run import TIME_PROPERTIES, Partition, Run, run_from_properties
from microclust_core.outputs import Declaration
from microclust_core.store.database.sessions import Database, Row, joined
from microclust_core.store.decisions import read_in_force
from microclust_core.store.jobs import JobState, JobStore, open_job, read_state
from microclust_core.store.publishing.reader import OutputReader
from microclust_core.store.statements.templates import cypher_file

_TRIES = 3
_PAUSE_SECONDS = 1.0
_OF_THIS_DATABASE = ("current", "inForce", "seal", "stamp", "verifiedTo", "reason", "definition")


class NothingPublishedError(InputError):
    """The job has no result yet."""


class StoredRun(NamedTuple):
    run: Run
    generation: int | None
    """The number of its first switch. None if its clusters were never shown."""


class CurrentResult(NamedTuple):
    """Of the partitions in scope."""

    current: dict[Partition, Run]
    reader: OutputReader
    runs: list[StoredRun]
    changes: list[Row]
    change_count: int
    """With those that were not read."""
    loose_changes: list[Row]
    decisions: dict[Partition, tuple[Decision, ...]]
    generation: int
    steady: bool = True
    """False if a switch cut into every try."""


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


def read_whole_history(store: JobStore, generation: int) -> tuple[list[Row], list[Row]]:
    """The properties of the runs that switched up to then, and of their changes, for JSON."""
    asked = {"job": store.job.name, "partitions": store.scope.partitions}
    rows = (row["run"] for row in store.database.read(cypher_file("history/runs"), **asked))
    runs = [
        {k: v.to_native().isoformat() if k in TIME_PROPERTIES else v for k, v in run.items()}
        for run in rows
        if run.get("generation", generation + 1) <= generation
    ]
    for run, name in product(runs, _OF_THIS_DATABASE):
        run.pop(name, None)
    changes = store.read("history/all_changes", generation=generation)
    return runs[::-1], [row["change"] for row in changes]


def read_current(store: JobStore, max_changes: int, *, whole: bool = False) -> CurrentResult:
    """Read again if a run switches the clusters meanwhile: a few times, or until they are `whole`.

    A whole result also has its node properties, and is not read while a live run is catching up.
    """
    deadline = time.monotonic() + store.job.publishing.timeout_seconds
    tables = [each for each in store.job.output.tables if whole or each.is_relationship]
    for tries in count(1):
        before, state = store.read("queries/revision"), store.state()
        current = store.current_runs()
        # A revision that stays odd with no live run is that of a crash, and nothing is moving.
        switching = bool(state.owner) and any(row["revision"] % 2 for row in before)
        behind = bool(state.owner) and any(run.status != "published" for run in current.values())
        if not (whole and (switching or behind)):
            found = _read_once(store, state, current, tables, max_changes)
            steady = not switching and store.read("queries/revision") == before
            if steady or (not whole and tries == _TRIES):
                return found._replace(steady=steady)
        if whole and time.monotonic() > deadline:
            break
        time.sleep(_PAUSE_SECONDS)
    raise ConflictError(
        f"Runs of job {store.job.name!r} kept publishing while it was being read. "
        "Read it again once they have finished."
    )


def _read_once(
    store: JobStore,
    state: JobState,
    current: dict[Partition, Run],
    tables: list[Declaration],
    max_changes: int,
) -> CurrentResult:
    reader = OutputReader(store, {each: {} for each in tables})
    runs = read_runs(store.database, store.job.name, store.scope.partitions)
    asked = {"generation": state.generation, "limit": max_changes}
    (found,) = store.read("history/changes", level=-1, **asked)
    loose = store.read("history/changes", level=0, **asked) if store.has_groups else []
    if state.published and not current:
        raise _nothing_published(f"This part of job {store.job.name!r}", runs)
    if not (current and runs):
        raise StaleError(f"Job {store.job.name!r} was dropped while it was being read.")
    reader.wait()
    changes = found["changes"], found["total"], joined(loose, "changes")
    return CurrentResult(current, reader, runs, *changes, read_in_force(store), state.generation)
