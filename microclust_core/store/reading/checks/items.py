"""Check that what a job on records reads are sets of items."""

from itertools import chain
from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.graphs.records import NOT_A_SET
from microclust_core.data.runs.run import Partition
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings

_SAMPLE = 100
_SHORTEST_VECTOR = 8


def checked_lists(
    name: str, keys: list[Any], values: list[Any], partition: Partition, findings: Findings
) -> list[list[Any]]:
    """The items in the list property `name`. A node without it has none."""
    for key, value in zip(keys, values, strict=True):
        if value is not None and not isinstance(value, list):
            raise InputError(
                f"The property {name!r} must hold a list of items, but {key!r} has {value!r:.60}. "
                "Split it into a list first. To join the nodes that have the same value, write "
                f"`signals: {{{name}: {{property: {name}}}}}` in place of records."
            )
        # A stored list is of one type.
        if value and type(value[0]) in (float, bool):
            raise InputError(
                f"The property {name!r} holds a list of "
                f"{'floats' if type(value[0]) is float else 'booleans'}: {key!r} has "
                f"{value!r:.60}. {NOT_A_SET} Name a list of texts or integers, or if these are "
                "codes, store them with toStringList()."
            )
    lists = [value or [] for value in values]
    if _look_like_vectors([each for each in lists[:_SAMPLE] if each]):
        findings.warn(
            f"The lists in {name!r} have one length and repeat their numbers. {NOT_A_SET}",
            partition,
        )
    return lists


def _look_like_vectors(lists: list[list[Any]]) -> bool:
    lengths = set(map(len, lists))
    return (
        len(lists) > 1
        and len(lengths) == 1
        and min(lengths) >= _SHORTEST_VECTOR
        and set(map(type, chain(*lists))) == {int}
        and 2 * sum(len(set(each)) < len(each) for each in lists) > len(lists)
    )


def check_item_key(store: JobStore, findings: Findings) -> None:
    records = store.job.source.records
    if records and records.key and not store.read("source/any_link", keyed=True)[0]["found"]:
        findings.warn("No item has source.records.key, so each node is an item of its own.")
