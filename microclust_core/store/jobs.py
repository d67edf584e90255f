"""One job's view of a database, and what the database remembers of the job."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Protocol, TypeVar

from microclust_core.model.errors import InputError, MicroclustError
from microclust_core.model.job import Job, parse_job
from microclust_core.model.run import FORMAT_VERSION, Run, run_from_properties
from microclust_core.store.database import Database, Row, Transaction
from microclust_core.store.statements import Statements, cypher_file

T = TypeVar("T")

_ROW_CHUNK = 5_000
_PARTING_SECONDS = 5


class Execute(Protocol):
    """Runs a .cypher file, named by its path, within the transaction at hand."""

    def __call__(self, name: str, /, **parameters: Any) -> list[Row]: ...


@dataclass(frozen=True)
class JobState:
    """What the job's node says. A job that never ran has the defaults."""

    definition: Job | None = None
    run: Run | None = None
    generation: int = 0
    owner: str | None = None
    """The holder of a lease that has not run out."""
    step: int | None = None
    """How far the last holder has come. None once it has let go."""


class JobStore:
    def __init__(self, database: Database, job: Job) -> None:
        self.database = database
        self.job = job
        self.statements = Statements(job.source, job.output)
        self.parameters = {"job": job.name, "chunk": _ROW_CHUNK, **self.statements.parameters}

    @property
    def definition(self) -> str:
        """What later commands must know of the job when they are given only its name."""
        parts = {"name", "source", "output", "publishing"}
        source = self.job.source.model_copy(update={"parameters": {}})
        job = self.job.model_copy(update={"source": source})
        return job.model_dump_json(include=parts, exclude_defaults=True)

    def state(self) -> JobState:
        return _read_state(self.database, self.job.name)

    def read(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.database.read(self.statements[name], **self.parameters | parameters)

    def write(self, work: Callable[[Execute], T]) -> T:
        """Run `work`, which must be safe to repeat, in one transaction."""

        def bound(transaction: Transaction) -> T:
            def execute(name: str, /, **parameters: Any) -> list[Row]:
                return transaction.run(self.statements[name], self.parameters | parameters)

            return work(execute)

        timeout = self.job.publishing.timeout_seconds
        return self.database.transact(bound, write=True, timeout=timeout)

    def try_write(self, name: str, /, **parameters: Any) -> None:
        """One short try, on the way out of a failure that another must not hide."""

        def work(transaction: Transaction) -> None:
            transaction.run(self.statements[name], self.parameters | parameters)

        with suppress(MicroclustError):
            self.database.transact(work, write=True, timeout=_PARTING_SECONDS, retry=False)


def open_job(database: Database, name: str) -> JobStore:
    """The store of a job that has run before, by the definition that it left there."""
    definition = _read_state(database, name).definition
    if definition:
        return JobStore(database, definition)
    known = [row["job"] for row in database.read(cypher_file("published/jobs"))]
    near = get_close_matches(name, known, n=1)
    hint = f"Did you mean {near[0]!r}?" if near else f"Its jobs are: {', '.join(known)}."
    raise InputError(
        f"This database has no job named {name!r}. "
        + (hint if known else "Run `microclust refresh` first.")
    )


def _read_state(database: Database, name: str) -> JobState:
    return state_of(database.read(cypher_file("published/job"), job=name)[0], name)


def state_of(row: Row, name: str) -> JobState:
    """Make sense of the row of published/job, unless a later release wrote it."""
    newest = max(version or 0 for version in row["formatVersions"])
    if newest > FORMAT_VERSION:
        raise MicroclustError(
            f"The output of job {name!r} is stored in format {newest}, and this release of "
            f"microclust knows formats up to {FORMAT_VERSION}. Upgrade microclust."
        )
    node = row["job"] or {}
    if "definition" not in node:
        return JobState()
    return JobState(
        definition=parse_job(json.loads(node["definition"]), f"The stored job {name!r}"),
        run=run_from_properties(row["run"]) if row["run"] else None,
        generation=node["generation"],
        owner=node["owner"] if row["held"] else None,
        step=node.get("step"),
    )
