"""What sets a cluster apart from the population, and what it is called for that."""

from dataclasses import dataclass
from typing import NamedTuple

from microclust_core.data.arrays import Key


@dataclass(frozen=True)
class Trait:
    """`count` of the `known` members that have the `property` at all have this `value`.

    `lift` is their share over the population's. A trait that is not `significant` is one that the
    title names all the same, since most members have it.
    """

    property: str
    value: str
    count: int
    known: int
    share: float
    lift: float
    significant: bool = True

    def __str__(self) -> str:
        doubt = "" if self.significant else ", within chance"
        figures = f"{self.count} of {self.known}, lift {self.lift:g}{doubt}"
        return f"{self.property}: {self.value} ({figures})"


class Oddity(NamedTuple):
    """A member without a trait that defines its cluster."""

    member: Key
    trait: int
    """Its place among the traits."""
    value: str
    """What the member has instead. Empty if it lacks the property."""


class Profile(NamedTuple):
    """All that is said of one cluster or group."""

    title: str
    traits: tuple[Trait, ...] = ()
    oddities: tuple[Oddity, ...] = ()
    basis: str = ""
    """What the title is made of, as JSON, for the next run to keep it while that holds."""
