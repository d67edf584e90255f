"""Read a job's current output, and find the source nodes that a plan links to."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, starmap
from typing import Any

from microclust_core.model.arrays import Key
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.store.database import Row
from microclust_core.store.jobs import JobStore


def start_reading(store: JobStore, generation: int) -> Callable[[], Published]:
    """Set the server to work, and return the function that waits for the output."""
    # The server gives a statement one core, so the two are read side by side.
    pool = ThreadPoolExecutor()
    answers = pool.map(store.read, ("published/clusters", "published/polished"))
    pool.shutdown(wait=False)

    def finish() -> Published:
        clusters, polished = answers
        return Published(
            generation,
            list(starmap(PublishedCluster, joined(clusters, "clusters"))),
            *(joined(polished, column) for column in ("starts", "ends", "observed", "handles")),
        )

    return finish


def read_published(store: JobStore, generation: int) -> Published:
    return start_reading(store, generation)()


def locate(store: JobStore, keys: Collection[Key]) -> dict[Key, str]:
    """The element id of each key's node, so that writing needs no index on the key."""
    if not keys:
        return {}
    (row,) = store.read("published/locate", keys=list(keys))
    return dict(zip(row["keys"], row["handles"], strict=True))


def joined(rows: list[Row], column: str) -> list[Any]:
    """A column whose values came in chunks, as one list."""
    return list(chain.from_iterable(row[column] for row in rows))
