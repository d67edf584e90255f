"""Read a job's current result together with the runs and changes that led to it."""

import time
from typing import NamedTuple

from microclust_core.model.errors import StaleError
from microclust_core.model.plan import Published
from microclust_core.model.run import Run
from microclust_core.store.database import Row
from microclust_core.store.jobs import JobStore
from microclust_core.store.published import read_published

_TRIES = 3
_PAUSE_SECONDS = 1.0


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


def read_runs(store: JobStore) -> list[StoredRun]:
    """Newest first."""
    stored = (row["run"] for row in store.read("history/runs"))
    return [StoredRun(Run.from_properties(run), run.get("generation")) for run in stored]


def read_current(store: JobStore, max_changes: int) -> CurrentResult:
    """Read again, a few times, if a run switches the clusters meanwhile."""
    for _ in range(_TRIES - 1):
        if (current := _read_once(store, max_changes)).steady:
            return current
        time.sleep(_PAUSE_SECONDS)
    return _read_once(store, max_changes)


def _read_once(store: JobStore, max_changes: int) -> CurrentResult:
    before, state = store.read("queries/revision"), store.state()
    published, runs = read_published(store, state.generation), read_runs(store)
    (found,) = store.read("history/changes", generation=state.generation, limit=max_changes)
    if not (state.run and runs):
        raise StaleError(f"Job {store.job.name!r} was dropped while it was being read.")
    # A revision that stays odd with no live run is that of a crash, and nothing is moving.
    switching = state.owner and any(row["revision"] % 2 for row in before)
    steady = not switching and store.read("queries/revision") == before
    return CurrentResult(state.run, published, runs, found["changes"], found["total"], steady)
