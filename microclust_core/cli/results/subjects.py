"""From what a user names to a result: a folder, a job, a job at a time, or a job's file."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from microclust_core.analysis.stored_places import with_stored_places
from microclust_core.cli.connection import open_database, open_published
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.listed import result_of_lists
from microclust_core.data.results.method import Method
from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import SETTINGS
from microclust_core.data.settings import Settings
from microclust_core.files.jobs import job_if_given
from microclust_core.files.results import read_results
from microclust_core.job.job import Job
from microclust_core.refresh import steps
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving import partitions, questions
from microclust_core.store.serving.published import read_published
from microclust_core.store.serving.queries import find_query

logger = logging.getLogger(__name__)


class Judged(NamedTuple):
    result: Result
    vertices: float = 0
    """How many there are, if the result does not have them all."""

    def values_of(self, name: str | None) -> Mapping[Any, Any] | None:
        """By key, of a property that was read along with it."""
        cells = (self.result.nodes.columns or {}).get(name or "")
        return None if cells is None else dict(zip(self.result.keys.tolist(), cells, strict=True))


def judged(
    given: str, partition: list[str] | None, read: str | None, graph: GraphData | None = None
) -> Judged:
    """Nothing is written. Of a job, the property `read` is read too."""
    if Path(given).is_dir():
        return Judged(*read_results(Path(given), graph))
    name, _, time = (given, "", "") if Path(given).is_file() else given.partition("@")
    if "/" in name and not name.endswith((".yaml", ".yml")):
        raise InputError(f"There is no folder {name}. Name a folder of results, or a job.")
    if time:
        return _as_it_was(name, time, partition)
    job, more = job_if_given(name), [read] if read else []
    with open_database() as database:
        if job and not _is_published(database, job):
            logger.info("%s is not published as it stands, so it is run now, writing nothing", name)
            return Judged(_rehearsed(database, job, partition, more))
        asked = job.name if job else name, job.source.parameters if job else {}, partition or None
        result, provenance = read_published(database, *asked, whole=True, columns=more)
    for warning in provenance.warnings:
        logger.warning(warning)
    return Judged(with_stored_places(result))


def _is_published(database: Database, job: Job) -> bool:
    """Whether the current result is of this source and these settings."""
    store = JobStore(database, job)
    state, asked = store.state(), Settings(**job.clustering)
    if not (state.published and state.definition):
        return False
    source = job.with_source(parameters={}, staging=None).source
    if source.digest != state.definition.source.digest:
        return False
    chosen = {"threshold": "auto", "min_common": None, "method": None}
    fixed = [e for e in SETTINGS if e not in chosen or getattr(asked, e) != chosen[e]]
    return all(
        all(getattr(run, name) == getattr(asked, name) for name in fixed)
        and (asked.threshold != "auto" or run.candidates != "[]")
        for run in store.current_runs().values()
    )


def _rehearsed(
    database: Database, job: Job, partition: list[str] | None, columns: list[str]
) -> Result:
    parts = steps.results_of(database, job, partition or None, columns=columns)
    if len(parts) == 1:
        return next(iter(parts.values()))
    job, renamed = partitions.with_unique_keys(job)
    whole = partitions.one_result(parts, renamed, job)
    whole = whole.take(whole.clusters["level"].argsort(kind="stable"))
    return replace(whole, memberships=whole.memberships.in_order())


def _as_it_was(job: str, time: str, partition: list[str] | None) -> Judged:
    with open_published(job, partition) as store:
        asked = {"at": time, "limit": 2**62}
        rows = questions.answer(questions.question_of(store, find_query("as_of"), asked))
    source, renamed = store.job.source, partitions.as_text
    if source.partition_by and len(store.scope.partitions or ()) != 1:
        renamed = partitions.with_unique_keys(store.job)[1]
    clusters = []
    for row in rows:
        records = (key for key in row["members"] if not source.is_item_key(key))
        keys = tuple(renamed(row.get("partition"), key) for key in records)
        clusters.append(
            StoredCluster(row["id"], row.get("title") or row["name"], len(keys), 0, keys)
        )
    return Judged(result_of_lists(clusters, None, Method(Settings(), "converged", ())), math.nan)
