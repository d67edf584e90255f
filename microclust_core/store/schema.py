"""Create the indexes that are missing. Once they exist, no privilege on the schema is needed."""

import logging
import time
from typing import TypeAlias

from microclust_core.model.errors import InputError, StoreError
from microclust_core.store.database import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.statements import Statements, cypher_file, quote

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
    first_run = not store.state().run
    present = ensure_indexes(store.database, store.statements, wanted)
    for label in job.source.label:
        if first_run and (label, job.source.key) not in present:
            logger.warning(
                "Queries that start from a key will scan all %s nodes. To make them fast: "
                "CREATE INDEX FOR (n:%s) ON (n.%s)",
                *(label, quote(label), quote(job.source.key)),
            )


def ensure_indexes(
    database: Database, statements: Statements, wanted: dict[Index, str], seconds: float = 3600
) -> set[Index]:
    """Run the statement of each index that is missing, wait for them, and return all there are."""
    states = _states(database)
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
        states = _states(database)
    return set(states)


def _states(database: Database) -> dict[Index, str]:
    rows = database.read(cypher_file("schema/indexes"))
    return {tuple(row["subject"]): row["state"] for row in rows}
