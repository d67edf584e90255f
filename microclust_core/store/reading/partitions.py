"""The partitions that a job has, and those that a user means."""

from collections.abc import Iterable

from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.store.jobs import JobStore


class NoSuchPartitionError(InputError):
    """A user named a partition that the job does not have."""


def in_order(partitions: Iterable[Key]) -> list[Key]:
    return sorted(partitions, key=lambda value: (isinstance(value, str), value))


def in_source(store: JobStore) -> dict[Key, int]:
    """The nodes of each partition that a run takes. One that has lost them all is among these."""
    rows = store.read("source/partitions")
    sizes = {row["partition"]: 0 for row in store.read("published/known_partitions") if row["live"]}
    sizes |= {row["partition"]: row["nodes"] for row in rows if row["partition"] is not None}
    return {partition: sizes[partition] for partition in in_order(sizes)}


def on_record(store: JobStore) -> list[Key]:
    return in_order(row["partition"] for row in store.read("published/known_partitions"))


def _chosen(store: JobStore, given: Iterable[object], among: Iterable[Key]) -> list[Key]:
    """The partitions that are written as these texts, or an error for one that there is not."""
    by_text: dict[str, list[Key]] = {}
    for partition in among:
        by_text.setdefault(str(partition), []).append(partition)
    found: list[Key] = []
    for value in given:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if text not in by_text:
            known = ", ".join(list(by_text)[:10]) + (", ..." if len(by_text) > 10 else "")
            raise NoSuchPartitionError(
                f"The job {store.job.name!r} has no partition {text!r}."
                + (did_you_mean(text, by_text) or f" It has {known or 'none'}.")
            )
        found += by_text[text]
    return list(dict.fromkeys(found))


def narrowed(store: JobStore, given: object, *, published: bool) -> JobStore:
    """The store of the partitions that a user named, among those on record or in the source.

    `given` is one name, several, or None for all.
    """
    if given is None:
        return store
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not store.job.source.partition_by:
        raise NoSuchPartitionError(
            f"The job {store.job.name!r} has no partition_by, and so no partitions."
        )
    return store.within(_chosen(store, names, on_record(store) if published else in_source(store)))
