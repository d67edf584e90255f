"""Read the properties that a job describes its clusters by."""

from dataclasses import replace
from typing import Any

from microclust_core.data.cells import ITEMS, Cell, cell_of
from microclust_core.data.errors import did_you_mean
from microclust_core.data.lookup import places_among
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.sessions import by_partition, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings


def with_columns(
    store: JobStore, parts: dict[Partition, SourceNodes], in_use: list[str], findings: Findings
) -> dict[Partition, SourceNodes]:
    """`in_use` are the database's properties. Without any to describe by, records have items."""
    source = store.job.source
    if names := list(source.described):
        rows = store.read("source/described")
    elif source.records and not source.two_sided:
        names, rows = [ITEMS], store.read("source/item_names")
    else:
        return parts
    chunks, found, described = by_partition(rows), set(), {}
    for partition, nodes in parts.items():
        keys, values = (joined(chunks[partition], column) for column in ("keys", "values"))
        places = places_among(nodes.keys, list(map(str, keys)) if source.two_sided else keys)
        columns: dict[str, list[Cell]] = {name: [None] * len(nodes.keys) for name in names}
        for place, own in zip(places.tolist(), values, strict=True):
            for name, value in zip(names, own if place >= 0 else (), strict=False):
                if (value := value if name == ITEMS else _one_or_all(value)) is not None:
                    columns[name][place] = cell_of(value)
                    found.add(name)
        for name in (name for name, walk in source.described.items() if walk.steps):
            columns[name] = _all_alike(columns[name])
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


def _one_or_all(values: list[Any]) -> Any:
    values = [each for each in values if each is not None]
    if len(values) > 1:
        return [one for each in values for one in (each if type(each) is list else [each])]
    return values[0] if values else None


def _all_alike(cells: list[Cell]) -> list[Cell]:
    """Where some nodes reach several values, one value is a list too, and is counted with them."""
    is_list = any(isinstance(each, list) for each in cells)
    return [cell_of([each]) if is_list and type(each) is not list else each for each in cells]
