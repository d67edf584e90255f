"""The tasks before and after the batches of a job with `partition_by`, which are mapped tasks."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from airflow.sdk import Context

from microclust_airflow.connection import open_database
from microclust_airflow.definition.arguments import partition_names
from microclust_airflow.moved import AirflowSkipException
from microclust_airflow.operators import (
    FirstStepOperator,
    MicroClusterExtractOperator,
    StepOperator,
    Summary,
    fail_for_stopped,
)
from microclust_core.data.plurals import counted


class PartitionsOperator(FirstStepOperator):
    """Deal the job's partitions into at most `max_batches` batches of about equal size."""

    template_fields: Sequence[str] = (*FirstStepOperator.template_fields, "partition")

    def __init__(self, *, partition: Any, max_batches: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.partition = partition
        self.max_batches = max_batches

    def _step(self, context: Context) -> list[Summary]:
        from microclust_core.refresh import steps

        job, (as_of, _) = self._begin(context)
        with open_database(self.neo4j_conn_id) as database:
            sizes = steps.partition_sizes(database, job, partition_names(self.partition), as_of)
        batches = deal(sizes, self.max_batches)
        self.log.info(
            "Dealt %s into %s", counted(len(sizes), "partition"), counted(len(batches), "batch")
        )
        # Mapping over nothing would skip the rest, and succeed. The extract says what is wrong.
        return [{"partitions": batch} for batch in batches] or [{"partitions": None}]


class BatchExtractOperator(MicroClusterExtractOperator):
    """Read one batch. The later tasks leave a partition that stops to the verdict."""

    template_fields: Sequence[str] = (*MicroClusterExtractOperator.template_fields, "batch")

    def __init__(self, *, batch: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.batch = batch

    def _step(self, context: Context) -> Summary:
        return super()._step(context) | {"has_verdict": True}

    def _partitions(self, database: Any, job: Any, as_of: Any) -> Any:
        return self.batch["partitions"]


class VerdictOperator(StepOperator):
    """Fail if any partition was refused or failed.

    A publish task cannot do that itself, since Airflow would drop its event for the others.
    """

    template_fields: Sequence[str] = (*StepOperator.template_fields, "checked", "published")

    def __init__(self, *, checked: Any, published: Any, **kwargs: Any) -> None:
        super().__init__(**{"trigger_rule": "none_failed", **kwargs})
        self.checked = checked
        self.published = published

    def _step(self, context: Context) -> Summary:
        checked = _each(self.checked)
        if any(handover["dry_run"] for handover in checked):
            fail_for_stopped([handover["plan"] for handover in checked])
            raise AirflowSkipException("This is a dry run, so nothing was published.")
        published = _each(self.published)
        fail_for_stopped(published)
        changed = [name for each in published for name in each.get("changed_partitions", ())]
        return {
            "clusters": sum(each["clusters"] for each in published),
            "changed_partitions": changed,
        }


def deal(sizes: Mapping[Any, int], count: int) -> list[list[Any]]:
    """The largest first, each to the lightest batch."""
    batches: list[list[Any]] = [[] for _ in range(min(count, len(sizes)))]
    weights = [(0, at) for at in range(len(batches))]
    for partition in sorted(sizes, key=lambda each: -sizes[each]):
        weight, at = weights[0]
        batches[at].append(partition)
        heapq.heapreplace(weights, (weight + sizes[partition] + 1, at))
    return batches


def _each(outputs: Iterable[Summary] | Summary | None) -> list[Summary]:
    return [outputs] if isinstance(outputs, dict) else [each for each in outputs or () if each]
