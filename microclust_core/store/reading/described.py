"""Read the properties that a job describes its clusters by."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.data.arrays import Keys
from microclust_core.data.cells import ITEMS, Cell, cell_of
from microclust_core.data.errors import did_you_mean
from microclust_core.data.lookup import places_among
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import objects
from microclust_core.store.database.sessions import Row, by_partition, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings


def read_columns(store: JobStore) -> tuple[list[str], list[Row]] | None:
    """Their names, and the rows. Without any properties to describe by, records have items."""
    source = store.job.source
    if source.described:
        return list(source.described), store.read("source/described")
    if source.records and not source.two_sided:
        return [ITEMS], store.read("source/item_names")
    return None


def with_columns(
    store: JobStore,
    parts: dict[Partition, SourceNodes],
    read: tuple[list[str], list[Row]],
    in_use: list[str],
    findings: Findings,
) -> dict[Partition, SourceNodes]:
    """`in_use` are the database's properties."""
    source, (names, rows) = store.job.source, read
    chunks, found, described = by_partition(rows), set(), {}
    for partition, nodes in parts.items():
        keys, columns = joined(chunks[partition], "keys"), {}
        places = places_among(nodes.keys, list(map(str, keys)) if source.two_sided else keys)
        for at, name in enumerate(names):
            values = list(chain.from_iterable(row["columns"][at] for row in chunks[partition]))
            is_path = name != ITEMS and source.described[name].steps
            values = list(map(_one_or_all, values)) if is_path else values
            found |= {name} if values.count(None) < len(values) else set()
            cells = np.full(len(nodes.keys) + 1, None)  # Unknown keys go to the last.
            cells[places] = _cells(values)
            columns[name] = _all_alike(cells[:-1].tolist()) if is_path else cells[:-1].tolist()
        described[partition] = replace(nodes, nodes=nodes.nodes._replace(columns=columns))
    for name in names if parts else ():
        if name and name not in found and (store.scope.partitions is None or name not in in_use):
            findings.warn(
                f"No source node reaches a value by the path of {name!r} under source.describe."
                if source.described[name].steps
                else f"No source node has the property {name!r} to describe clusters by."
                f"{did_you_mean(name, in_use)}"
            )
    return described


def _cells(values: list[Any]) -> Keys:
    """A text that many nodes have is looked at once."""
    if set(map(type, values)) <= {str, type(None)}:
        return objects(map({each: cell_of(each) for each in set(values)}.get, values))
    return objects(map(cell_of, values))


def _one_or_all(values: list[Any]) -> Any:
    values = [each for each in values if each is not None]
    if len(values) > 1:
        return [one for each in values for one in (each if type(each) is list else [each])]
    return values[0] if values else None


def _all_alike(cells: list[Cell]) -> list[Cell]:
    """Where some nodes reach several values, one value is a list too, and is counted with them."""
    is_list = any(isinstance(each, list) for each in cells)
    return [cell_of([each]) if is_list and type(each) is not list else each for each in cells]
