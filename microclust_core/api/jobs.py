"""Read a job's result back from Neo4j."""

import logging
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from microclust_core.api.clustering import Clustering

if TYPE_CHECKING:
    from neo4j import Driver

logger = logging.getLogger(__name__)


def published(
    job: str | PathLike[str] | Mapping[str, Any],
    driver: "Driver",
    *,
    database: str | None = None,
    partition: str | int | Iterable[str | int] | None = None,
) -> Clustering:
    """The current result of a job, with the ids, names and titles that it has in Neo4j.

    All of it is from one run: while another switches the clusters, this waits. Its `source` is the
    graph as it is now. Nothing is written, and `driver` stays open.

    Args:
        job: A job file, a mapping with the same content, or the name of a job that has run.
        partition: One or some of a job's partitions. Several come as one graph, in which each key
            is text that holds its partition, as in ``north:17``.
    """
    from microclust_core.files.jobs import name_and_parameters
    from microclust_core.store.database.connection import borrow
    from microclust_core.store.serving.published import read_published

    name, parameters = name_and_parameters(job)
    target = borrow(driver, database)
    result, provenance = read_published(target, name, parameters, partition, whole=True)
    for warning in provenance.warnings:
        logger.warning(warning)
    return Clustering(result, provenance)
