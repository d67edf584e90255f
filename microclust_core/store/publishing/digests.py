"""Keep the digests of a job's output beside it, in pages.

Pages are written after all else, and the run's record gets their seal when it finishes. So whatever
stops a run or touches a page, the next run finds no seal that fits, and compares everything.
"""

from collections.abc import Mapping
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

from microclust_core.data.release import release
from microclust_core.data.runs.digests import Digests, Kept, digests_in
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.batches import weighed
from microclust_core.store.database.sessions import Row, by_partition, joined
from microclust_core.store.jobs import Execute, JobStore
from microclust_core.store.publishing.lease import Lease

_BYTES_A_RELATIONSHIP = 200


class Seal(NamedTuple):
    run_id: str
    seal: str | None
    verified_to: float | None
    inputs: str | None


class Stored(NamedTuple):
    pages: Mapping[Partition, list[Row]]
    kept: dict[Partition, Kept]
    """Of the partitions whose digests can be trusted."""


def read_seals(store: JobStore) -> dict[Partition, Seal]:
    """Of the partitions whose current run finished, with no run failing since."""
    return {at: Seal(*own) for at, *own in joined(store.read("published/seals"), "seals")}


def read_digests(store: JobStore, run_id: str | None = None) -> Stored:
    """A run that is repeated trusts nothing that it sealed itself."""
    pages, kept = by_partition(store.read("published/digests")), {}
    names = [each.name for each in store.job.output.declared if each.owner == "node"]
    for at, (sealed_by, seal, verified_to, _) in read_seals(store).items() if pages else ():
        digests = digests_in([row["page"] for row in pages[at]], names) if seal else None
        if digests and sealed_by != run_id and seal == seal_of(store, digests):
            kept[at] = Kept(digests, verified_to or 0.0)
    return Stored(pages, kept)


def seal_of(store: JobStore, digests: Digests) -> str:
    job = store.job
    source = job.with_source(parameters={}).source.digest
    return digests.seal(release(), source, job.output.model_dump(), job.has_groups)


def write_digests(
    lease: Lease, stored: Stored, wanted: Mapping[Partition, Digests | None], batch_size: int
) -> None:
    """Replace the pages that differ."""
    changes: list[tuple[Row | None, dict[str, Any] | None]] = []
    for at, digests in wanted.items():
        pages = digests.pages() if digests else []
        for number, (old, new) in enumerate(zip_longest(stored.pages[at], pages)):
            owner = {"job": lease.store.job.name, "partition": at}
            page = None if new is None else {"partition": at, "page": number} | new
            if not (old and page and old["page"] | owner == page | owner):
                changes.append((old, page))
    weights = (_weight(old["page"] if old else {}) + _weight(new or {}) for old, new in changes)
    for batch in weighed(changes, weights, batch_size):
        handles, new = [old["handle"] for old, _ in batch if old], [e for _, e in batch if e]
        lease.commit(partial(_replace, handles, new), divisible=len(batch) > 1)


def _replace(handles: list[str], pages: list[dict[str, Any]], execute: Execute) -> None:
    execute("publish/discard", handles=handles)
    execute("publish/write_digests", pages=pages)


def _weight(page: Mapping[str, Any]) -> int:
    size = sum(len(value) for value in page.values() if isinstance(value, bytes))
    return size // _BYTES_A_RELATIONSHIP + 1
