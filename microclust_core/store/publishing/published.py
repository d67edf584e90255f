"""Read a job's current output, and find the source nodes that a plan links to."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, starmap

from microclust_core.model.arrays import Key
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.run import Partition
from microclust_core.store.database.sessions import Row, by_partition, joined
from microclust_core.store.jobs import JobStore

_POLISHED = ("starts", "ends", "observed", "handles")


def start_reading(store: JobStore, generation: int) -> Callable[[], dict[Partition, Published]]:
    """Set the server to work, and return the function that waits for each partition's output."""
    # The server gives a statement one core, so the two are read side by side.
    pool = ThreadPoolExecutor()
    answers = pool.submit(store.read, "published/clusters"), pool.submit(read_polished, store)
    pool.shutdown(wait=False)

    def finish() -> dict[Partition, Published]:
        clusters, polished = (by_partition(answer.result()) for answer in answers)
        found: dict[Partition, Published] = defaultdict(
            lambda: Published(generation, [], [], [], [], [])
        )
        for partition in {*clusters, *polished}:
            found[partition] = Published(
                generation,
                list(starmap(PublishedCluster, joined(clusters[partition], "clusters"))),
                *(joined(polished[partition], column) for column in _POLISHED),
            )
        return found

    return finish


def read_polished(store: JobStore) -> list[Row]:
    return store.read("published/polished") if store.polished_type else []


def locate(
    store: JobStore, wanted: Mapping[Partition, Collection[Key]]
) -> dict[Partition, dict[Key, str]]:
    """The element id of each key's node, so that writing needs no index on the key."""
    found: dict[Partition, dict[Key, str]] = {partition: {} for partition in wanted}
    if keys := set(chain.from_iterable(wanted.values())):
        for row in store.read("published/locate", keys=list(keys)):
            found[row.get("partition")] = dict(zip(row["keys"], row["handles"], strict=True))
    return found
