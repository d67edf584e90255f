"""Create the indexes that are missing. Once they exist, no privilege on the schema is needed."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeAlias

from microclust_core.data.errors import InputError, StoreError
from microclust_core.job.output import GROUP_LABEL
from microclust_core.job.source import Source
from microclust_core.store.database.faults import StatementError
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.statements.syntax import quote
from microclust_core.store.statements.templates import Statements, cypher_file

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.05


Index: TypeAlias = tuple[str, ...]
"""A label, and then its properties."""


def prepare_output(store: JobStore) -> None:
    """Index the job's own labels. The source's are the user's, and get only a hint."""
    job = store.job
    wanted: dict[Index, str] = {
        ("MicroClusterJob", "job"): "schema/jobs",
        ("MicroClusterChange", "clusterId"): "schema/changes",
        ("MicroClusterChange", "job", "generation"): "schema/generations",
        (job.output.cluster_label, "id"): "schema/clusters",
    }
    if job.source.partition_by:
        wanted["MicroClusterRun", "job", "runId", "partition"] = "schema/partition_runs"
        wanted["MicroClusterRun", "job", "current"] = "schema/partition_current"
        wanted["MicroClusterChange", "job", "partition", "generation"] = "schema/partition_changes"
    if store.has_groups:
        wanted[GROUP_LABEL, "id"] = "schema/groups"
    if store.has_groups or any(each.owner == "cluster" for each in job.output.tables):
        wanted["MicroClusterStaged", "id"] = "schema/staged"
    # A user who has lost the privilege on the schema since the first run can do without these.
    label = job.output.cluster_label
    for_queries: dict[Index, str] = {
        (label, "job", "size"): "schema/cluster_sizes",
        (label, "job", "density", "size"): "schema/cluster_densities",
        (label, "job", "size", "foldedText"): "schema/cluster_texts",
    }
    if store.has_groups:
        for_queries[GROUP_LABEL, "job", "size", "foldedText"] = "schema/group_texts"
    first_run = not store.remembered.published
    present = ensure_indexes(store.database, store.statements, wanted)
    try:
        for index in for_queries.keys() - present:
            store.database.write(store.statements[for_queries[index]])
    except StatementError as error:
        logger.warning("An index could not be created, so some queries will be slower. %s", error)
    for hint in index_hints(job.source, present) if first_run else ():
        logger.warning(hint)


def index_hints(source: Source, present: Collection[Index]) -> Iterator[str]:
    keys = source.identity.properties
    for label in source.label:
        names = keys.get(label) or keys[None]
        # An index on the partition alone finds a whole tenant, which is not much of a help.
        useful = (
            set(index[1:]) <= set(names)
            and (len(names) == 1 or index[1:] != (source.partition_by,))
            for index in present
            if index[0] == label
        )
        if not any(useful):
            properties = ", ".join(f"n.{quote(name)}" for name in names)
            yield (
                f"Queries that start from a key will scan all {label} nodes. To make them fast: "
                f"CREATE INDEX FOR (n:{quote(label)}) ON ({properties})"
            )


def ensure_indexes(
    database: Database, statements: Statements, wanted: dict[Index, str], seconds: float = 3600
) -> set[Index]:
    """Run the statement of each index that is missing, wait for them, and return all there are."""
    states = index_states(database)
    for index in wanted.keys() - states.keys():
        database.write(statements[wanted[index]])
    deadline = time.monotonic() + seconds
    # Neo4j's own db.awaitIndexes would wait for everyone's indexes, and fail with any of them.
    while waiting := [index for index in wanted if states.get(index) != "ONLINE"]:
        name = f"The index on {waiting[0][0]}({', '.join(waiting[0][1:])})"
        if states.get(waiting[0]) == "FAILED":
            raise InputError(f"{name} has failed. See SHOW INDEXES for why, and drop it.")
        if time.monotonic() > deadline:
            raise StoreError(f"{name} is not ready yet. Run again once SHOW INDEXES has it ONLINE.")
        time.sleep(_POLL_SECONDS)
        states = index_states(database)
    return set(states)


def index_states(database: Database) -> dict[Index, str]:
    rows = database.read(cypher_file("schema/indexes"))
    return {tuple(row["subject"]): row["state"] for row in rows}
