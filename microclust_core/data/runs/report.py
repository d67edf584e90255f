"""What a run did to a job's output, or would do."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from microclust_core.data.arrays import Key
from microclust_core.data.runs.batch import Batch
from microclust_core.data.runs.digests import Kept
from microclust_core.data.runs.extract import Origin
from microclust_core.data.runs.plan import Change, Plan
from microclust_core.data.runs.run import (
    COUNTS,
    TIMES,
    Run,
    counting,
    notices_in,
    output_counts,
    with_notices,
)

_HIGHEST = (*TIMES, "levels")


@dataclass(frozen=True)
class Outcome:
    """Of one partition."""

    run: Run
    origin: Origin
    previous: Run | None
    """The run that was current when the plan was made."""
    changes: list[Change]


@dataclass(frozen=True)
class Draft(Outcome):
    plan: Plan
    handles: dict[Key, str]
    """Where the nodes are that the plan links to."""
    kept: Kept | None
    """The digests that hold once the plan is applied."""


@dataclass(frozen=True)
class Report(Batch[Outcome]):
    """Its `run` is the whole job's: with partitions, the sum of those that went through."""

    bookmarks: tuple[str, ...] = ()

    @property
    def changes(self) -> list[Change]:
        """Those of the clusters, without the groups'."""
        return [change for part in self.parts for change in part.changes if change.level is None]


def report_of(batch: Batch[Outcome], bookmarks: tuple[str, ...]) -> Report:
    runs = [part.run for part in batch.parts] + batch.skipped
    if runs and runs[0].partition is None:
        return Report(runs[0], batch.parts, [], batch.skipped, bookmarks)
    everyone = sorted([*runs, *(each.run for each in batch.failures)], key=partition_order)
    whole = total(batch.run, runs)
    status = (runs or everyone or [whole])[0].status
    forced = "; ".join(f"{run.partition}: {run.overridden}" for run in runs if run.overridden)
    whole = replace(whole, status=status, overridden=forced or None, partitions=tuple(everyone))
    whole = with_notices(whole, notices_in(*runs))
    return Report(whole, batch.parts, batch.failures, batch.skipped, bookmarks)


def total(run: Run, parts: list[Run]) -> Run:
    """`run` with the counts of its partitions. They share each step, and so its time."""
    sums: dict[str, Any] = {name: sum(getattr(part, name) for part in parts) for name in COUNTS}
    sums |= {name: max((getattr(part, name) for part in parts), default=0) for name in _HIGHEST}
    sums["verified"] = min((part.verified for part in parts if part.verified), default=0)
    others = (Counter(output_counts(part)) for part in parts if part.output_counts)
    return counting(replace(run, **sums), sum(others, Counter[str]()))


def partition_order(run: Run) -> tuple[bool, Any]:
    return isinstance(run.partition, str), run.partition
