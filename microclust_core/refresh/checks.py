"""Tell a result that looks like an accident upstream from an ordinary night."""

import logging
from collections.abc import Iterator
from dataclasses import replace

from microclust_core.model.errors import CheckError
from microclust_core.model.job import Checks
from microclust_core.model.run import Run

logger = logging.getLogger(__name__)


def checked(checks: Checks, run: Run, previous: Run | None, *, force: bool) -> Run:
    """Refuse `run`, or return it with a note of any check that `force` overrides."""
    found = "; ".join(_objections(checks, run, previous))
    if not found:
        return run
    if not force:
        raise CheckError(
            f"Refused to publish job {run.job!r}: {found}. The published clusters stay as they "
            "are. If the change is meant, run with --force, or adjust the check in the job."
        )
    logger.warning("Forced past a check: %s.", found)
    return replace(run, overridden=found)


def _objections(checks: Checks, run: Run, previous: Run | None) -> Iterator[str]:
    """The reasons not to publish `run`, each with the job's key that adjusts it."""
    if not run.source_edges:
        if not checks.allow_empty:
            yield "the source is empty (checks.allow_empty)"
        return
    if previous is None:
        return
    for noun, now, before in (
        ("edges", run.source_edges, previous.source_edges),
        ("nodes", run.source_nodes - run.missing_nodes, previous.source_nodes),
    ):
        if before and (before - now) / before >= checks.max_source_loss:
            yield f"the source shrank from {before:,} to {now:,} {noun} (checks.max_source_loss)"
    vanished = run.dissolved + run.merged
    if previous.clusters and min(vanished / previous.clusters, 1) > checks.max_cluster_loss:
        yield (
            f"{vanished:,} of {previous.clusters:,} clusters would vanish (checks.max_cluster_loss)"
        )
