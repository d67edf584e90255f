"""Cut work into transactions that fit the server's memory."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from microclust_core.job.job import Publishing
from microclust_core.store.database.faults import OversizeError

logger = logging.getLogger(__name__)

T = TypeVar("T")

_SMALLEST = 100
_INDIVISIBLE = (
    "This transaction cannot be made smaller, so it was not sent again. A read, the list of one "
    "group's members, and the relabelling in the switch each need to fit as a whole."
)


@dataclass(frozen=True)
class Sizes:
    """The most relationships to write in a staging transaction, and in the switch."""

    batch: int
    switch: int


def fitting(limits: Publishing, work: Callable[[Sizes], T]) -> T:
    """Do `work`, and again in smaller transactions while the server finds one too large."""
    sizes = Sizes(limits.batch_size, limits.switch_size)
    while True:
        try:
            return work(sizes)
        except OversizeError as error:
            if not error.divisible or max(sizes.batch, sizes.switch) <= _SMALLEST:
                raise OversizeError(f"{error} {_INDIVISIBLE}") from error
        logger.warning("Neo4j ran short of memory. Going on in smaller transactions.")
        sizes = Sizes(max(sizes.batch // 4, 1), max(sizes.switch // 4, 1))


def slices(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def weighed(items: Iterable[T], weights: Iterable[int], limit: int) -> Iterator[list[T]]:
    """Runs of items that weigh at most `limit` together. A heavier item goes alone."""
    batch: list[T] = []
    total = 0
    for item, weight in zip(items, weights, strict=True):
        if batch and total + weight > limit:
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += weight
    if batch:
        yield batch
