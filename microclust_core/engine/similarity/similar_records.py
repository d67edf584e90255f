"""The paper's first step for records: join those whose sets of items are similar."""

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices, by_size, starts_of
from microclust_core.data.graphs.records import Records
from microclust_core.data.settings import Settings
from microclust_core.engine.kernels import at, kernel
from microclust_core.engine.runtime import Limits, Workers, largest, limits_for, refusing
from microclust_core.engine.similarity.all_pairs import similar_pairs
from microclust_core.engine.similarity.measures import Rule, rule_for
from microclust_core.engine.similarity.queries import Sets

_ADVICE = "Raise the threshold or min_common, leave frequent items out with max_frequency"
_NAME = "The search for similar records"


def join_records(records: Records, settings: Settings, bounds: tuple[int, int]) -> Rows:
    """An edge for each pair of records that pass, counting only items within the frequencies."""
    rows, frequency = records.rows, np.zeros(len(records.items), np.uint32)

    def blame() -> str:
        return largest(
            "The commonest items, with their records", records.items, frequency.astype(np.int64)
        )

    with refusing(_ADVICE, blame), Workers(settings.threads, settings.scheduler) as workers:
        marks = np.full(len(frequency), NOWHERE, np.uint32)
        workers.in_order(_count_records, rows.starts, rows, marks, frequency)
        frequency[(frequency < bounds[0]) | (frequency > bounds[1])] = 0
        family = Family(rows, frequency, workers)
        threshold, limits = float(settings.threshold), limits_for(int(frequency.sum()), settings)
        rule = rule_for(settings.measure, threshold, settings.min_common or 1, family.universe)
        return family.alike(rule, limits, _NAME)


class Family:
    """Sets that are ready to be compared. An item counts if it has a `frequency`."""

    def __init__(self, rows: Rows, frequency: Vertices, workers: Workers) -> None:
        rare_first = by_size(np.flatnonzero(frequency), frequency)
        kept, self.universe = _renumbered(rows, rare_first, frequency, workers), len(rare_first)
        size = kept.lengths().astype(np.uint32)
        self._order = order = by_size(np.flatnonzero(size), size)
        holders = _transposed(kept, order, frequency[rare_first], workers)
        members = _transposed(holders, np.arange(self.universe), size[order], workers)
        ones = np.ones(max(self.universe, len(order)), np.uint32)
        self._sets = Sets(members, holders, size[order], ones, ones)
        self._count, self._workers = rows.row_count, workers

    def alike(self, rule: Rule, limits: Limits, name: str) -> Rows:
        """For each set, the sorted others with which it passes the rule."""
        pairs = similar_pairs(self._sets, rule, limits, self._workers, name).rows
        return _both_ways(pairs, self._order, self._count, self._workers)


def _renumbered(rows: Rows, wanted: Counts, frequency: Vertices, workers: Workers) -> Rows:
    """Each row's distinct items among the `wanted`, as places in that list."""
    number, marks = np.full((2, len(frequency)), NOWHERE, np.uint32)
    number[wanted] = np.arange(len(wanted))
    # The kernel writes one item beyond those that it keeps.
    kept = Rows(np.zeros_like(rows.starts), np.empty(int(frequency.sum()) + 1, np.uint32))
    workers.in_order(_copy_wanted, rows.starts, rows, number, marks, kept)
    return Rows(kept.starts, kept.items[:-1])


def _both_ways(pairs: Rows, order: Counts, count: int, workers: Workers) -> Rows:
    """Sorted neighbours by record, from each pair once, by place in `order`."""
    record = order.astype(np.uint32)
    degree = np.zeros(count, np.int64)
    degree[order] = pairs.lengths() + np.bincount(pairs.items, minlength=len(order))
    starts = starts_of(degree)
    unsorted = Rows(starts, np.empty(starts[-1], np.uint32))
    workers.in_order(_place_pairs, pairs.starts, pairs, record, starts[:-1].copy(), unsorted.items)
    return _transposed(unsorted, np.arange(count), degree, workers)


def _transposed(rows: Rows, order: Counts, lengths: np.ndarray, workers: Workers) -> Rows:
    """For each item, the sorted places in `order` of the rows that hold it."""
    starts = starts_of(lengths)
    items = np.empty(starts[-1], np.uint32)
    work = starts_of(rows.lengths()[order])
    workers.in_order(_append_to_items, work, rows, order, starts[:-1].copy(), items)
    return Rows(starts, items)


@kernel
def _count_records(rows: Rows, marks: Vertices, frequency: Vertices, start: int, stop: int) -> None:
    for record in range(start, stop):
        for place in range(rows.starts[record], rows.starts[record + 1]):
            item = rows.items[at(place)]
            frequency[item] += marks[item] != record
            marks[item] = record


@kernel
def _copy_wanted(
    rows: Rows, number: Vertices, marks: Vertices, kept: Rows, start: int, stop: int
) -> None:
    for record in range(start, stop):
        end = kept.starts[record]
        for place in range(rows.starts[record], rows.starts[record + 1]):
            item = rows.items[at(place)]
            kept.items[at(end)] = number[item]
            end += (marks[item] != record) & (number[item] != NOWHERE)
            marks[item] = record
        kept.starts[record + 1] = end


@kernel
def _append_to_items(
    rows: Rows, order: Counts, cursor: Counts, items: Vertices, start: int, stop: int
) -> None:
    for number in range(start, stop):
        for place in range(rows.starts[order[number]], rows.starts[order[number] + 1]):
            item = rows.items[at(place)]
            items[at(cursor[item])] = number
            cursor[item] += 1


@kernel
def _place_pairs(
    pairs: Rows, record: Vertices, cursor: Counts, items: Vertices, start: int, stop: int
) -> None:
    for number in range(start, stop):
        for place in range(pairs.starts[number], pairs.starts[number + 1]):
            one, other = record[number], record[pairs.items[at(place)]]
            items[at(cursor[one])], items[at(cursor[other])] = other, one
            cursor[one] += 1
            cursor[other] += 1
