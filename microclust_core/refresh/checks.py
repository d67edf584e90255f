"""Tell a result that looks like an accident upstream from an ordinary night."""

import logging
from collections.abc import Iterator
from dataclasses import replace

from microclust_core.data.errors import CheckError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.run import Run, method_of
from microclust_core.job.job import Checks

logger = logging.getLogger(__name__)


def checked(
    checks: Checks, run: Run, previous: Run | None, *, force: bool, why_empty: str | None = None
) -> Run:
    """Refuse `run`, or return it with a note of any check that `force` overrides."""
    found = "; ".join(objections(checks, run, previous, why_empty))
    if not found:
        return run
    subject = f"job {run.job!r}" if run.partition is None else f"partition {run.partition!r}"
    if not force:
        raise CheckError(
            f"Refused to publish {subject}: {found}. The published clusters stay as they "
            "are. If the change is meant, run with --force, or adjust the check in the job."
        )
    logger.warning("Forced %s past a check: %s.", subject, found)
    return replace(run, overridden=found)


def objections(
    checks: Checks, run: Run, previous: Run | None, why_empty: str | None
) -> Iterator[str]:
    """The reasons not to publish `run`, each with the job's key that adjusts it."""
    if not run.source_edges:
        # Among many tenants, some have no edges yet.
        usual = run.partition is not None and not (previous and previous.source_edges)
        if not checks.allow_empty and (why_empty or not usual):
            yield f"{why_empty or 'the source is empty'} (checks.allow_empty)"
        return
    if run.restored_from and run.missing_nodes >= checks.max_source_loss * run.source_nodes:
        lacking = f"{run.missing_nodes:,} of the export's {counted(run.source_nodes, 'node')}"
        yield f"this database lacks {lacking} (checks.max_source_loss)"
    if previous is None:
        return
    for noun, now, before in (
        ("edge", run.source_edges, previous.source_edges),
        ("node", run.source_nodes - run.missing_nodes, previous.source_nodes),
    ):
        if before and (before - now) / before >= checks.max_source_loss:
            left = counted(now, noun)
            yield f"the source shrank from {before:,} to {left} (checks.max_source_loss)"
    if method_of(run) != method_of(previous):
        return  # The user has asked for other clusters.
    if previous.release is None and run.min_size == 2:
        return  # Version 0.2.0 took the two ends of a chain for clusters, and those vanish now.
    vanished = run.dissolved + run.merged
    if previous.clusters and min(vanished / previous.clusters, 1) > checks.max_cluster_loss:
        yield (
            f"{vanished:,} of {counted(previous.clusters, 'cluster')} would vanish "
            "(checks.max_cluster_loss)"
        )
