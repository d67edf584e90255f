"""The partitions that one run takes through its steps. A job without `partition_by` has one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from microclust_core.data import errors
from microclust_core.data.runs.run import Run

if TYPE_CHECKING:
    from microclust_core.data.runs.extract import Unchanged

T = TypeVar("T")
U = TypeVar("U")

# The faults that can be one partition's alone. Of several, the first here is raised.
_OWN_FAULTS = (errors.InputError, errors.StaleError, errors.LimitError, errors.CheckError)
_NAMED = 5


class Failure(NamedTuple):
    """A partition that has dropped out of a run. Its `run` has the status and the reason."""

    run: Run
    error: str
    """The name of the error's class."""


@dataclass(frozen=True)
class Batch(Generic[T]):
    run: Run
    """The record of the whole. A partition's own has the same id."""
    parts: list[T]
    failures: list[Failure] = field(default_factory=list)
    skipped: list[Run] = field(default_factory=list)
    """The partitions whose `version_query` shows no change. They take no further step."""
    unchanged: "list[Unchanged]" = field(default_factory=list, kw_only=True)
    """Those that were read, and are as before. They have no result, and get an empty plan."""

    @property
    def every_part(self) -> "list[T | Unchanged]":
        return [*self.parts, *self.unchanged]

    def going_on(self, parts: list[U], failures: Sequence[Failure] | None = None) -> "Batch[U]":
        """The same batch after a step."""
        so_far = self.failures if failures is None else failures
        return Batch(self.run, parts, list(so_far), self.skipped)

    @property
    def only(self) -> T:
        raise_failures(self.failures)
        (part,) = self.parts
        return part


def stopped(run: Run, error: BaseException) -> Run:
    """The record of a run that ends with this error."""
    if isinstance(error, errors.MicroclustError):
        reason = str(error)
    elif isinstance(error, Exception):
        reason = f"Unexpected {type(error).__name__}. See the log of the run."
    else:
        reason = "The run was interrupted."
    refused = isinstance(error, errors.CheckError | errors.LimitError)
    return replace(run, status="refused" if refused else "failed", reason=reason)


@contextmanager
def isolating(run: Run, failures: list[Failure]) -> Iterator[None]:
    """Let a partition's own fault stop only that partition."""
    try:
        yield
    except _OWN_FAULTS as error:
        if run.partition is None:
            raise
        kind = next(kind for kind in _OWN_FAULTS if isinstance(error, kind))
        failures.append(Failure(stopped(run, error), kind.__name__))


def raise_failures(failures: Sequence[Failure]) -> None:
    for kind in _OWN_FAULTS:
        if any(failure.error == kind.__name__ for failure in failures):
            raise kind(describe_failures([(f.run.partition, f.run.reason) for f in failures]))


def describe_failures(reasons: Sequence[tuple[object, str | None]]) -> str:
    lines = [f"  {partition!r}: {reason}" for partition, reason in reasons[:_NAMED]]
    if len(reasons) > _NAMED:
        lines.append(f"  ... and {len(reasons) - _NAMED:,} more.")
    subject = "1 partition was" if len(reasons) == 1 else f"{len(reasons):,} partitions were"
    return "\n".join([f"{subject} stopped, which holds up no other:", *lines])
