"""Pass over a night on which the source, the job and the output are as the last run left them."""

from collections.abc import Callable, Mapping

from microclust_core.data.hashes import hash_of
from microclust_core.data.release import release
from microclust_core.data.runs.run import (
    SETTINGS,
    SIZES,
    Partition,
    Run,
    amended,
    counting,
    output_counts,
)
from microclust_core.job.job import Job
from microclust_core.refresh.deciding import RunDecisions
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.counts import counts_of, recount
from microclust_core.store.publishing.digests import read_seals

_CARRIED_OVER = (*SETTINGS, *SIZES, "signals", "integer_keys", "levels", "groups", "near")


def version_of(
    versions: Mapping[Partition, str], decisions: RunDecisions, partition: Partition
) -> str | None:
    """Rows that name no partition count for all. Another decision makes another version."""
    own, common = versions.get(partition), versions.get(None)
    version = own if own == common or not common else f"{common}{own or ''}"
    if version is None or not (decided := decisions.of(partition)):
        return version
    return f"{version}{hash_of(sorted(repr(each._replace(at=None)) for each in decided)):016x}"


def inputs_hash(job: Job, version: str | None) -> str | None:
    if version is None:
        return None
    sections = job.source.digest, job.clustering, job.output.model_dump()
    return f"{hash_of(release(), version, *sections):016x}"


def unchanged(
    store: JobStore, run: Run, version_at: Callable[[Partition], str | None]
) -> list[Run]:
    """The records of the partitions in scope that `run` can skip."""
    same = {
        at
        for at, seal in read_seals(store).items()
        if seal.inputs and seal.inputs == inputs_hash(store.job, version_at(at))
    }
    current = store.within(same).current_runs() if same else {}
    if not current:
        return []
    wrong, strays = recount(store, {at: counts_of(store, last) for at, last in current.items()})
    untidy = {at for (at, _), handles in strays.items() if handles}
    return [
        amended(
            counting(run, {k: n for k, n in output_counts(last).items() if k.endswith("_rows")}),
            partition=at,
            status="skipped",
            **{name: getattr(last, name) for name in _CARRIED_OVER},
        )
        for at, last in current.items()
        if at not in wrong and at not in untidy
    ]
