"""Cut work into transactions that fit the server's memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

_SMALLEST = 100


@dataclass(frozen=True)
class Sizes:
    """The most relationships to write in a staging transaction, and in the switch."""

    batch: int
    switch: int

    def smaller(self) -> "Sizes | None":
        if max(self.batch, self.switch) <= _SMALLEST:
            return None
        return Sizes(max(self.batch // 4, 1), max(self.switch // 4, 1))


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
