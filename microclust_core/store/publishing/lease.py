"""The right to write a job's output, which one run holds at a time.

Safety does not rest on clocks. Every transaction first locks the job's node and checks that it
still names this run, so a run that lost its lease can commit nothing. The lease's time only decides
how long others wait for a run that has gone silent.
"""

import logging
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar

from microclust_core.data.errors import ConflictError, InputError
from microclust_core.data.runs.run import FORMAT_VERSION, camel_case
from microclust_core.store.database.faults import OversizeError
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import Execute, JobState, JobStore, extras_of, state_of

logger = logging.getLogger(__name__)

T = TypeVar("T")

Statement: TypeAlias = tuple[str, dict[str, Any]]
"""The name of a .cypher file, and its parameters."""
_POLL_SECONDS = 0.2
_BATCHED = ("rows", "handles", "starts", "runs")
"""The parameters that have an entry for each row of a batch."""


class Lease:
    def __init__(self, store: JobStore) -> None:
        self.store = store
        self.owner = secrets.token_hex(8)
        self._terms = {"owner": self.owner, "seconds": store.job.publishing.lease_seconds}
        self._step = 0
        self._renewed = time.monotonic()

    def commit(self, work: Callable[[Execute], T], *, divisible: bool = False) -> T | None:
        """Commit `work` exactly once. Its result is None if the reply to the commit was lost.

        It is `divisible` if smaller batches would make it smaller.
        """
        self._step += 1

        def fenced(execute: Execute) -> T | None:
            rows = self._renew(execute)
            if not rows:
                raise ConflictError(
                    f"Another run of job {self.store.job.name!r} took over while this one was "
                    "silent. This run has stopped. Let the other finish."
                )
            answer = work(execute) if rows[0]["due"] else None
            if self._is_waning():
                self._renew(execute)
            return answer

        try:
            return self.store.write(fenced)
        except OversizeError as error:
            error.divisible = divisible
            raise

    def execute(self, name: str, /, **parameters: Any) -> list[Row]:
        """Commit one statement. It has no rows if the reply to the commit was lost."""
        divisible = any(len(parameters.get(each, ())) > 1 for each in _BATCHED)
        return self.commit(lambda execute: execute(name, **parameters), divisible=divisible) or []

    def execute_each(self, statements: Iterable[Statement]) -> list[Row]:
        """Commit them one by one."""
        return [row for name, parameters in statements for row in self.execute(name, **parameters)]

    @contextmanager
    def switching(self) -> Iterator[None]:
        """Tell careful readers that the visible clusters are about to change, or changing."""
        self.execute("publish/set_revision", odd=1)
        yield
        self.execute("publish/set_revision", odd=0)

    def keep_alive(self) -> None:
        """Give a sign of life, if one is due, during work that commits nothing."""
        if self._is_waning():
            self.commit(lambda execute: None)

    def _is_waning(self) -> bool:
        return time.monotonic() - self._renewed > self.store.job.publishing.lease_seconds / 4

    def _renew(self, execute: Execute) -> list[Row]:
        self._renewed = time.monotonic()
        return execute("publish/fence", step=self._step, **self._terms)

    def _acquire(self, patience: float) -> None:
        deadline = time.monotonic() + patience
        first = self.store.write(self._take_if_free)
        if first:
            logger.info("Waiting to see whether the run that holds the job is still alive")
        holder = first
        while holder:
            if holder != first and time.monotonic() > deadline:
                raise ConflictError(
                    f"Another run of job {self.store.job.name!r} is publishing. "
                    "Let it finish, then run again."
                )
            time.sleep(_POLL_SECONDS)
            holder = self.store.write(self._take_if_free)

    def _take_if_free(self, execute: Execute) -> tuple[str, int | None] | None:
        """Take the lease, or return who holds it and how far that run has come."""
        execute("publish/lock", formatVersion=FORMAT_VERSION)
        job = self.store.job
        state = state_of(execute, job.name, job)
        if state.owner and state.owner != self.owner:
            return state.owner, state.step
        refuse_other_output(self.store, state)
        if state.restored:
            logger.warning(
                "The node of job %r was deleted, and is rebuilt from its runs.", job.name
            )
        names = {**state.names, **{e.key: job.output.name_of(e) for e in job.output.tables}}
        execute(
            "publish/take_lease",
            definition=self.store.definition,
            formatVersion=FORMAT_VERSION,
            names={camel_case(key): name for key, name in names.items()},
            restored=state.restored,
            extras=sorted(state.extras | extras_of(job) | self.store.scope.extras) or None,
            **self._terms,
        )
        return None

    def _release(self) -> None:
        # If this fails, the lease runs out by itself.
        self.store.try_write("publish/release_lease", owner=self.owner)


@contextmanager
def hold_lease(store: JobStore, patience: float = 0) -> Iterator[Lease]:
    """Wait out a crashed run, but give way to one that is alive after `patience` seconds."""
    lease = Lease(store)
    lease._acquire(patience)
    try:
        yield lease
    finally:
        lease._release()


def refuse_other_output(store: JobStore, state: JobState) -> None:
    """Refuse a change of the job after which it could not find all that it has written."""
    if not (state.published and state.definition):
        return
    before, now = state.definition, store.job
    names = [before.output.cluster_label, before.output.membership_type]
    names += [state.names.get(each.key, "") for each in now.output.declared]
    wanted = [now.output.cluster_label, now.output.membership_type]
    wanted += [now.output.name_of(each) or "" for each in now.output.declared]
    if any(old and new and old != new for old, new in zip(names, wanted, strict=True)):
        fault = f"as {', '.join(filter(None, names))}, and its output has other names now"
    elif bool(before.source.partition_by) != bool(now.source.partition_by):
        fault = f"with{'out' * bool(now.source.partition_by)} partition_by, and that has changed"
    else:
        return
    raise InputError(
        f"The job {now.name!r} was published {fault}. Change it back, give the job a new name, "
        "or remove the old output with `microclust drop`."
    )
