"""The server that a command talks to."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microclust_core.data.errors import InputError
from microclust_core.store.database.access import Access

if TYPE_CHECKING:
    from microclust_core.store.database.sessions import Database
    from microclust_core.store.jobs import JobStore

logger = logging.getLogger(__name__)

JOB_HELP = "The job's name, or its .yaml file."
JobName = Annotated[str, typer.Argument(metavar="JOB", help=JOB_HELP)]
JobFile = Annotated[Path, typer.Argument(metavar="JOB.yaml", help="The job file.")]
Partitions = Annotated[
    list[str] | None,
    typer.Option(
        "--partition",
        metavar="VALUE",
        help="Only this value of the job's partition_by. It may be repeated.",
        show_default="all",
    ),
]


@contextmanager
def open_database() -> Iterator["Database"]:
    """The server in NEO4J_URI, or else the one that `microclust neo4j start` runs."""
    access = _access()
    from microclust_core.store.database.connection import connect

    with connect(access) as database:
        yield database


@contextmanager
def open_published(
    job: str, partition: list[str] | None = None, *, to_write: bool = False
) -> Iterator["JobStore"]:
    """A job that has run before, as the database remembers it. Only its file has parameters."""
    from microclust_core.files.jobs import job_if_given
    from microclust_core.store.jobs import open_job
    from microclust_core.store.reading.partitions import narrowed

    given = job_if_given(job)
    with open_database() as database:
        store = open_job(database, given.name if given else job, to_write=to_write, given=given)
        store = store.with_source(parameters=given.source.parameters if given else {})
        yield narrowed(store, partition or None, published=True)


def _access() -> Access:
    if uri := os.environ.get("NEO4J_URI", "").strip():
        return Access.from_environment(uri)
    from microclust_core.servers.local import LocalServer

    server = LocalServer()
    if access := server.access():
        logger.info("NEO4J_URI is not set, so the local server in %s is used", server.folder)
        return access
    raise InputError(
        "There is no server to talk to. Set NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD, "
        'or start a local one with: eval "$(microclust neo4j start)"'
    )
