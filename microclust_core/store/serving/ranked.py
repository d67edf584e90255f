"""The answers that Python gives for a published job, over what `mc.published` reads."""

import logging
from typing import Any

from microclust_core.analysis.explaining import Explanation, explained
from microclust_core.analysis.rankings import Ranking, Rankings
from microclust_core.analysis.stored_places import with_stored_places
from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.lookup import places_among
from microclust_core.data.tables import key_lists
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving.published import read_published

logger = logging.getLogger(__name__)


def rankings_of(store: JobStore) -> Rankings:
    """Of the one partition in scope."""
    job, partitions = store.job, store.scope.partitions
    result, provenance = read_published(
        store.database, job.name, job.source.parameters, partitions, whole=True
    )
    for warning in provenance.warnings:
        logger.warning(warning)
    return Rankings(with_stored_places(result))


def explanation(store: JobStore, keys: list[Key]) -> Explanation:
    rankings = rankings_of(store)
    for key, vertex in zip(keys, ends := places_among(rankings.result.keys, keys), strict=True):
        if vertex < 0:
            raise InputError(
                f"{key!r} is no longer in the source. The query `path` shows where it was."
            )
    return explained(rankings, *ends.tolist())


def ranked_rows(store: JobStore, kind: Ranking, key: Key, limit: int) -> list[dict[str, Any]]:
    """Each like a stored relationship, with the `key`, `name` and `handle` of its far end."""
    rankings = rankings_of(store)
    result = rankings.result
    if (vertex := int(places_among(result.keys, [key])[0])) < 0:
        return []
    table = rankings.of(kind, vertex).take(slice(limit))
    del table["node"]
    others, nodes = table.pop("other").tolist(), result.nodes
    columns = {name: column.tolist() for name, column in table.items()} | {
        "via": key_lists(table["via"], result.keys).tolist(),
        "key": result.keys[others].tolist(),
        "name": [nodes.displays and nodes.displays[at] for at in others],
        "handle": [None if nodes.handles is None else nodes.handles[at] for at in others],
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
