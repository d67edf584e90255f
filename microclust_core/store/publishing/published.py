"""Read a job's current output, and find the source nodes that a plan links to."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, starmap
from typing import Any, NamedTuple

from microclust_core.model.arrays import Key
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.run import Partition
from microclust_core.model.stored_account import PROPERTIES
from microclust_core.store.database.sessions import Row, by_partition, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.accounts import read_accounts
from microclust_core.store.publishing.groups import with_groups
from microclust_core.store.publishing.labels import read_labels, share_labels

_POLISHED = ("starts", "ends", "observed", "handles")


class Selection(NamedTuple):
    """A part of the output, without any labels."""

    ids: list[str]
    """Of clusters and groups."""
    starts: list[str]
    """The element ids of the nodes at which polished edges start."""


def start_reading(
    store: JobStore, generation: int, *, labels: bool = True, only: Selection | None = None
) -> Callable[[], dict[Partition, Published]]:
    """Set the server to work, and return the function that waits for each partition's output."""
    ids, starts = ({"ids": only.ids}, {"starts": only.starts}) if only else ({}, {})
    # The server gives a statement one core, so they are read side by side.
    pool, has_groups = ThreadPoolExecutor(), store.has_groups
    answers = (
        pool.submit(store.read, "published/clusters", **ids),
        pool.submit(read_polished, store, **starts),
        pool.submit(lambda: store.read("published/places", **ids) if has_groups else []),
    )
    labelled = pool.submit(lambda: read_labels(store) if labels else [])
    described = pool.submit(lambda: read_accounts(store, PROPERTIES, **ids))
    pool.shutdown(wait=False)
    as_cluster = _with_extras if store.job.source.extras | store.scope.extras else PublishedCluster

    def finish() -> dict[Partition, Published]:
        clusters, polished, places = (by_partition(answer.result()) for answer in answers)
        found: dict[Partition, Published] = defaultdict(
            lambda: Published(generation, [], [], [], [], [])
        )
        for partition in {*clusters, *polished, *places}:
            own = list(starmap(as_cluster, joined(clusters[partition], "clusters")))
            own, groups = with_groups(own, places[partition]) if has_groups else (own, [])
            starts, ends, observed, handles = (joined(polished[partition], c) for c in _POLISHED)
            edges = starts, ends, observed, handles
            found[partition] = Published(generation, own, *edges, groups, [], described.result())
        if rows := labelled.result():
            owners = {
                each.id: partition
                for partition, part in found.items()
                for each in chain(part.clusters, part.groups)
            }
            for partition, some in share_labels(store, rows, owners).items():
                found[partition].labels.extend(some)
        return found

    return finish


def _with_extras(*row: Any) -> PublishedCluster:
    """A row of published/clusters, in which a tie may be a list, and maps of lists come last."""
    ties = [
        tie if not isinstance(tie, list) else tie[0] if tie[1:] == [None, None] else tuple(tie)
        for tie in row[6]
    ]
    lists: dict[str, Any] = {
        name: tuple(keys) if isinstance(keys, list) else (keys,)
        for extra in row[7:]
        for name, keys in extra.items()
        if keys is not None
    }
    return PublishedCluster(*chain[Any](row[:6], [ties]))._replace(**lists)


def read_polished(store: JobStore, **which: list[str]) -> list[Row]:
    return store.read("published/polished", **which) if store.output.polished_type else []


def locate(
    store: JobStore, wanted: Mapping[Partition, Mapping[Key, str | None]]
) -> dict[Partition, dict[Key, str]]:
    """The element id of each key's node, so that writing needs no index on the key.

    `wanted` has those that were read with the source. Only the ones that no longer hold are sought.
    """
    found = {at: {key: h for key, h in hints.items() if h} for at, hints in wanted.items()}
    if keys := list(chain.from_iterable(found.values())):
        owners = list(chain.from_iterable([at] * len(hints) for at, hints in found.items()))
        handles = list(chain.from_iterable(hints.values() for hints in found.values()))
        asked = {"partitionOf": owners} if store.job.source.partition_by else {}
        rows = store.read("published/confirm", keys=keys, handles=handles, **asked)
        for place in rows[0]["stale"]:
            del found[owners[place]][keys[place]]
    lost = {at: wanted[at].keys() - found[at].keys() for at in wanted}
    if sought := set(chain.from_iterable(lost.values())):
        for row in store.read("published/locate", keys=list(sought)):
            at, own = row.get("partition"), dict(zip(row["keys"], row["handles"], strict=True))
            # An item is in no partition, and so may be in any.
            is_shared = at is None and store.job.source.items_are_members
            for each in lost if is_shared else lost.keys() & {at}:
                found[each] |= {key: own[key] for key in lost[each] & own.keys()}
    return found
