"""One job's view of a database, and what the database remembers of the job."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

from microclust_core.data.errors import InputError, MicroclustError, did_you_mean
from microclust_core.data.runs.as_of import AsOf, now
from microclust_core.data.runs.run import (
    FORMAT_VERSION,
    Partition,
    Run,
    camel_case,
    run_from_json,
    run_from_properties,
)
from microclust_core.job.job import Job, parse_job
from microclust_core.job.output import OWN_LABELS, Output
from microclust_core.job.source import EVERY_TYPE
from microclust_core.store.database.sessions import Database, Row, Transaction
from microclust_core.store.statements.source import Scope, WrittenNames
from microclust_core.store.statements.templates import Statements, cypher_file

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
    published: bool = False
    names: Mapping[str, str] = field(default_factory=dict)
    """By job key, under which it has written a declared output, though it may write none by now."""
    extras: frozenset[str] = frozenset()
    """The `Source.extras` that it has ever had, and so "groups", "titles" and the like."""
    generation: int = 0
    as_of: AsOf | None = None
    """Of the last run that switched, if its result depends on that."""
    owner: str | None = None
    """The holder of a lease that has not run out."""
    step: int | None = None
    """How far the last holder has come. None once it has let go."""
    restored: Mapping[str, Any] = field(default_factory=dict)
    """If someone has deleted the node, the properties that its runs tell. A lease writes them."""


class JobStore:
    def __init__(self, database: Database, job: Job, scope: Scope | None = None) -> None:
        self._database = database
        self.job = job
        self.scope = scope or Scope()

    @cached_property
    def database(self) -> Database:
        return self._database.reading_for(self.job.publishing.read_timeout_seconds)

    def within(self, partitions: Iterable[Partition] | None) -> "JobStore":
        """The view of some partitions, or with None of all."""
        chosen = None
        if partitions is not None and self.job.source.partition_by:
            chosen = tuple(each for each in partitions if each is not None)
        if chosen == self.scope.partitions:
            return self
        return JobStore(self.database, self.job, replace(self.scope, partitions=chosen))

    def with_source(self, **changes: Any) -> "JobStore":
        return JobStore(self.database, self.job.with_source(**changes), self.scope)

    @cached_property
    def statements(self) -> Statements:
        ended = frozenset(e.key for e in self.output.tables if e not in self.job.output.tables)
        scope = replace(self.scope, groups=self.has_groups, titles=self.has_titles, ended=ended)
        if self.has_decisions:
            scope = replace(scope, extras=scope.extras | {"decisions"})
        return Statements(self.job.source, self.output, scope, self.outputs)

    @cached_property
    def output(self) -> Output:
        """With the names of what the job has stopped writing, and may still have to remove."""
        own = self.job.output
        names = {**self.remembered.names, **{each.key: own.name_of(each) for each in own.tables}}
        return own.model_copy(update=names)

    @property
    def has_groups(self) -> bool:
        """Whether it writes groups, or has done so."""
        return self.job.has_groups or "groups" in self.remembered.extras

    @property
    def has_titles(self) -> bool:
        """Whether it writes titles and profiles, or has done so."""
        has_had = "titles" in self.remembered.extras
        return bool(self.job.source.describe) or has_had or self.has_decisions

    @property
    def has_decisions(self) -> bool:
        """Whether a run of it honours any, or has done so."""
        return "decisions" in self.scope.extras | self.remembered.extras

    @cached_property
    def remembered(self) -> JobState:
        """The state when it was first asked for."""
        return self.state()

    @cached_property
    def outputs(self) -> WrittenNames | None:
        """What a source that does not name its types must leave out."""
        if EVERY_TYPE not in self.job.source.followed and not self.job.source.query:
            return None
        return read_written_names(self.database, self.job.output)

    @property
    def definition(self) -> str:
        """What later commands must know of the job when they are given only its name."""
        return _definition_of(self.job)

    @property
    def query_parameters(self) -> dict[str, Any]:
        """For the job's own queries."""
        return {"as_of": self.scope.as_of.day} | self.job.source.parameters

    def state(self) -> JobState:
        return read_state(self.database, self.job.name, self.job)

    def current_runs(self) -> dict[Partition, Run]:
        """Of each partition in scope that has published."""
        name = "published/partitions" if self.job.source.partition_by else "published/run"
        runs = (run_from_properties(row["run"]) for row in self.read(name))
        return {run.partition: run for run in runs}

    def baselines(self) -> dict[Partition, Run]:
        """The same, with only the fields that the next run builds on, which is far less to read."""
        if not self.job.source.partition_by:
            return self.current_runs()
        runs = (run_from_json(run) for run in self.read("published/baselines")[0]["runs"])
        return {run.partition: run for run in runs}

    def bound(self, name: str, /, **parameters: Any) -> tuple[str, dict[str, Any]]:
        """A statement, and all its parameters."""
        usual = {"job": self.job.name, "chunk": _ROW_CHUNK}
        text = self.statements.text(name, parameters)
        return text, usual | self.statements.parameters_in(text) | parameters

    def read(self, name: str, /, **parameters: Any) -> list[Row]:
        statement, parameters = self.bound(name, **parameters)
        return self.database.read(statement, **parameters)

    def write(self, work: Callable[[Execute], T]) -> T:
        """Run `work`, which must be safe to repeat, in one transaction."""

        def bound(transaction: Transaction) -> T:
            def execute(name: str, /, **parameters: Any) -> list[Row]:
                return transaction.run(*self.bound(name, **parameters))

            return work(execute)

        timeout = self.job.publishing.timeout_seconds
        return self.database.transact(bound, write=True, timeout=timeout)

    def try_write(self, name: str, /, **parameters: Any) -> None:
        """One short try, on the way out of a failure that another must not hide."""
        # What only a source's statements need is not looked up, as that might wait for the server.
        statement = Statements(self.job.source, self.job.output)[name]
        parameters |= {"job": self.job.name}
        with suppress(MicroclustError):
            self.database.transact(
                lambda transaction: transaction.run(statement, parameters),
                write=True,
                timeout=_PARTING_SECONDS,
                retry=False,
            )


def extras_of(job: Job) -> frozenset[str]:
    wholes = {"groups": job.has_groups, "titles": job.source.describe}
    wholes["confidence"] = job.output.confidence
    return job.source.extras.union(filter(wholes.get, wholes))


def _definition_of(job: Job) -> str:
    return as_stored(job.with_source(parameters={}).written())


def as_stored(job: dict[str, Any]) -> str:
    """Without what only a run needs. That may hold secrets, as a login in `staging` is."""
    kept = {key: job[key] for key in job if key not in ("clustering", "checks", "decisions")}
    kept["source"] = {k: v for k, v in job["source"].items() if k not in ("parameters", "staging")}
    return json.dumps(kept, ensure_ascii=False, separators=(",", ":"))


def read_written_names(database: Database, *more: Output) -> WrittenNames:
    """The names under which any job has written. It tells them before it writes anything."""
    types = {name for output in more for name in output.types}
    labels = {*OWN_LABELS, *(output.cluster_label for output in more)}
    for row in database.read(cypher_file("published/jobs")):
        # Not parsed as a job, since a later release may have stored it.
        named = Output().model_dump() | json.loads(row["definition"] or "{}").get("output", {})
        types |= {*row["types"], *(v for k, v in named.items() if k.endswith("_type"))}
        labels |= {value for key, value in named.items() if key.endswith("_label")}
    return WrittenNames(tuple(sorted(filter(None, types))), tuple(sorted(labels)))


def open_job(
    database: Database, name: str, *, to_write: bool = False, given: Job | None = None
) -> JobStore:
    """The store of a job that has run before, by the definition that it left there."""
    state = read_state(database, name, given)
    if state.restored and not (to_write and state.definition):
        raise InputError(
            f"The :MicroClusterJob node of job {name!r} was deleted. Its clusters and history are "
            "still there. Give the job's file to `microclust refresh`, which rebuilds the node, "
            "or to `microclust drop`."
        )
    if state.definition:
        return JobStore(database, state.definition, Scope(as_of=state.as_of or now()))
    known = dict.fromkeys(row["job"] for row in database.read(cypher_file("published/jobs")))
    hint = f"Its jobs are: {', '.join(known)}." if known else "Run `microclust refresh` first."
    raise InputError(f"This database has no job named {name!r}.{did_you_mean(name, known, hint)}")


def read_state(database: Database, name: str, given: Job | None = None) -> JobState:
    return state_of(lambda file: database.read(cypher_file(file), job=name), name, given)


def state_of(read: Callable[[str], list[Row]], name: str, given: Job | None) -> JobState:
    """Make sense of the job's node, unless a later release wrote it.

    If the node was deleted, and its runs have no copy of the definition, the `given` job is taken.
    """
    (row,) = read("published/job")
    newest = max(version or 0 for version in row["formatVersions"])
    if newest > FORMAT_VERSION:
        raise MicroclustError(
            f"The output of job {name!r} is stored in format {newest}, and this release of "
            f"microclust knows formats up to {FORMAT_VERSION}. Upgrade microclust."
        )
    node, restored = row["job"] or {}, {}
    for restored in read("published/last_switch") if "definition" not in node else ():
        restored["definition"] = restored["definition"] or (given and _definition_of(given))
        node |= restored
    if not node.get("definition"):
        return JobState(published=bool(restored), restored=restored)
    stored = json.loads(as_stored(json.loads(node["definition"])))
    definition = parse_job(stored, f"The stored job {name!r}")
    published = "runId" in node
    output = definition.output
    names = {
        e.key: node.get(camel_case(e.key), published and output.name_of(e)) for e in output.declared
    }
    extras = frozenset(node.get("extras", ()))
    if restored:
        had = {"groups": restored.pop("hasGroups"), "decisions": restored.pop("hasDecisions")}
        extras = extras_of(definition).union(filter(had.get, had))
    return JobState(
        definition=definition,
        published=published,
        names={key: name for key, name in names.items() if name},
        extras=extras,
        generation=node["generation"],
        as_of=node.get("asOf") and AsOf(node["asOf"].to_native(), node["asOfGiven"]),
        owner=node["owner"] if row["held"] else None,
        step=node.get("step"),
        restored=restored,
    )
