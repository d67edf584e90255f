"""The asset that stands for a job's published clusters."""

import logging
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import quote

from airflow.sdk import Asset

from microclust_airflow.connection import DEFAULT_CONN_ID
from microclust_airflow.definition.jobs import name_if_known

logger = logging.getLogger(__name__)


def clusters_asset(job: str | PathLike[str], neo4j_conn_id: str = DEFAULT_CONN_ID) -> Asset:
    """The asset that gets an event whenever a run changes a job's clusters, groups or places.

    `job` is the job's name, or a `Path` to its file.
    """
    uri = f"microclust://{quote(neo4j_conn_id, safe='')}/{quote(name_of(job), safe='')}"
    return Asset(name=uri, uri=uri)


def triggering_runs(context: Mapping[str, Any], job: str, conn_id: str) -> list[dict[str, Any]]:
    """The `extra` of each of the job's events that set a DAG run off, oldest first."""
    events = context.get("triggering_asset_events")
    own = (events.get(clusters_asset(job, conn_id)) if events else None) or ()
    return sorted(
        filter(None, (e.extra for e in own)), key=lambda extra: extra.get("started_at", "")
    )


def bookmarks_in(runs: Iterable[Mapping[str, Any]]) -> list[str]:
    """With these, a server of a cluster answers only once it has what those runs published."""
    return [bookmark for run in runs for bookmark in run.get("bookmarks", ())]


def name_of(job: str | PathLike[str]) -> str:
    name = job if isinstance(job, str) else name_if_known(job, ".")
    if name is None:
        # Raising would take the calling DAG off the schedule, and the job's own DAG says why.
        name = Path(job).stem
        logger.warning("The job file %s cannot be used. Taking its name to be %r.", job, name)
    return name
