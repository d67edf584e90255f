"""A job: which part of a Neo4j graph to cluster, and how to publish the result."""

import logging
from collections.abc import Sequence
from dataclasses import fields
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from microclust_core.data.errors import InputError
from microclust_core.data.results.decisions import Decision, consistent
from microclust_core.data.settings import Settings
from microclust_core.job.decisions import ListedDecision
from microclust_core.job.expansion import refuse_expansion
from microclust_core.job.output import BOOKKEEPING_LABELS, GROUP_LABEL, OWN_LABELS, Output
from microclust_core.job.sections import (
    Count,
    Name,
    Seconds,
    Section,
    Share,
    check_settings,
    describe_problem,
    ignored_nulls,
    refuse_unknown,
)
from microclust_core.job.source import Source
from microclust_core.outputs import LINKS, PEERS

logger = logging.getLogger(__name__)

_TURNING_OFF = {
    "output.polished_type": "To write no polished edges, say false.",
    "checks.max_source_loss": "To turn the check off, say 1.",
    "checks.max_cluster_loss": "To turn the check off, say 1.",
}


class Checks(Section):
    allow_empty: bool = False
    """If the source has no edge, publish an empty result instead of refusing."""
    max_source_loss: Share = 0.5
    """Refuse a run whose source has lost this share of its edges or of its linked nodes. 1 turns
    the check off."""
    max_cluster_loss: Share = 0.5
    """Refuse a run in which more than this share of the clusters would dissolve or merge. 1 turns
    the check off."""


class Publishing(Section):
    keep_runs: Count = 30
    """How many published runs keep their history. As many failed or skipped runs are kept besides.
    A backfilled job keeps every run."""
    batch_size: Count = 20_000
    """Roughly the most relationships that one transaction writes, outside the switch."""
    switch_size: Count = 100_000
    """Roughly the most relationships that the switch writes."""
    lease_seconds: Seconds = 15
    """How long a new run waits for an earlier run that has gone silent."""
    timeout_seconds: Seconds = 600
    """How long one writing transaction may take, whatever the server's own timeout is."""
    read_timeout_seconds: Seconds = 14_400
    """How long one reading transaction may take, whatever the server's own timeout is."""
    verify_share: Annotated[float, Field(ge=0, le=1, strict=True)] | None = None
    """How much of the unchanged output each run reads back to look for damage, from 0 to 1. The
    default is 0.02, but at least 2,500 relationships."""
    writers: Annotated[Count, Field(le=64)] = 2
    """How many sessions write a large change at once. Each keeps a core of the server busy."""


class Job(Section):
    name: Annotated[Name, Field(max_length=200)]
    """Marks the job's output in the database, so two files with one name are one job."""
    source: Source
    """Which nodes to cluster, and how they are related."""
    clustering: dict[str, Any] = Field(default_factory=dict)
    """The settings of the method. None of them is needed."""
    output: Output = Field(default_factory=Output)
    """What to write, and under which names."""
    checks: Checks = Field(default_factory=Checks)
    """When to refuse a result that looks like an accident."""
    publishing: Publishing = Field(default_factory=Publishing)
    """How to write, and how much history to keep."""
    decisions: tuple[ListedDecision, ...] = ()
    """A list of corrections that every run honours."""

    @property
    def listed(self) -> list[Decision]:
        """Its decisions, each once."""
        return list({each.id: each for each in (e.decision for e in self.decisions)}.values())

    @property
    def has_groups(self) -> bool:
        """Whether it publishes the loose groups, and any levels above."""
        has_places = any(each.needs_places for each in self.output.tables)
        return has_places or bool(self.clustering.get("levels"))

    @property
    def ranks(self) -> bool:
        """Whether it stores peers, likely links or confidence."""
        return self.output.confidence or not {PEERS, LINKS}.isdisjoint(self.output.tables)

    def written(self) -> dict[str, Any]:
        """What a job file would hold."""
        content = self.model_dump(mode="json", exclude_defaults=True, exclude={"source"})
        return {"name": self.name, "source": self.source.written()} | content

    def with_source(self, **changes: Any) -> "Job":
        """A variant, which is not checked again."""
        return self.model_copy(update={"source": self.source.model_copy(update=changes)})

    def under(self, name: str) -> "Job":
        """The same job by another name. A node's property is left to the first."""
        if name == self.name:
            return self
        if not name.strip() or len(name) > 200:
            raise InputError(f"A job's name needs 1 to 200 characters, and cannot be {name!r:.60}.")
        own = {each.key: None for each in self.output.tables if not each.is_relationship}
        return self.model_copy(update={"name": name, "output": self.output.model_copy(update=own)})

    def for_history(self) -> "Job":
        """Between dates that lie months apart, it is no accident if most clusters end."""
        checks = self.checks.model_copy(update={"max_cluster_loss": 1})
        return self.model_copy(update={"checks": checks})

    def describing_also(self, properties: Sequence[str]) -> "Job":
        """A variant whose source is read with these properties among its columns."""
        own = self.source.describe if isinstance(self.source.describe, tuple) else ()
        more = [name for name in properties if name not in self.source.described]
        return self.with_source(describe=(*own, *more)) if more else self

    @field_validator("clustering")
    @classmethod
    def _are_settings(cls, keywords: dict[str, Any]) -> dict[str, Any]:
        refuse_unknown(keywords, [field.name for field in fields(Settings)])
        check_settings(keywords)
        return keywords

    @model_validator(mode="after")
    def _has_consistent_decisions(self) -> Self:
        for contradiction in consistent(listed := self.listed)[1].values():
            raise ValueError(f"has decisions that cannot all hold. {contradiction} Remove one")
        if not self.source.partition_by and any(each.partition is not None for each in listed):
            raise ValueError("has a decision with a partition, but no source.partition_by")
        return self

    @model_validator(mode="after")
    def _does_not_read_its_output(self) -> Self:
        reserved = OWN_LABELS if self.has_groups else BOOKKEEPING_LABELS
        labels = {self.output.cluster_label, *reserved} & set(self.source.all_labels)
        if own := labels | set(self.output.types) & set(self.source.all_types):
            raise ValueError(
                f"would read its own output, {min(own)}, as source. "
                "Take it out of source, or choose another name under output"
            )
        return self

    @model_validator(mode="after")
    def _leaves_room_for_groups(self) -> Self:
        taken = {GROUP_LABEL} & {self.output.cluster_label} | {"PART_OF"} & set(self.output.types)
        if taken and self.has_groups:
            raise ValueError(f"needs {min(taken)} for its groups. Choose another name under output")
        return self

    @model_validator(mode="after")
    def _can_stay_in_shards(self) -> Self:
        source = self.source
        if not self.clustering.get("shards"):
            return self
        if not source.staging:
            raise ValueError(
                "needs source.staging with shards: a folder or URL through which the edges reach "
                "the Dask workers"
            )
        in_one_process = {
            "a source other than relationships": not source.relationships,
            "weights": source.units,
            "source.direction": source.direction != "both",
            "source.partition_by": source.partition_by,
            "a source.describe that names no property": source.describe and not source.described,
            "peers, likely links or confidence": self.ranks,
        }
        if used := [name for name, has in in_one_process.items() if has]:
            raise ValueError(
                f"cannot have shards with {used[0]}, which needs all edges in one process. "
                "Remove that from the job, or remove shards"
            )
        return self


def parse_job(content: Any, origin: str = "The job") -> Job:
    """Make a job of what a job file holds, or say all that is wrong with it."""
    refuse_expansion(content, lambda value: value, origin)
    try:
        job = Job.model_validate(content)
    except ValidationError as error:
        problems = "".join(f"\n  {describe_problem(problem)}" for problem in error.errors())
        raise InputError(f"{origin} cannot be used:{problems}") from None
    for place, default in ignored_nulls(job, content):
        remedy = _TURNING_OFF.get(place, "Give it a value, or leave it out.")
        logger.warning("%s is null, which means the default, %s. %s", place, default, remedy)
    return job
