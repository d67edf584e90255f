"""What a search for similar sets is asked and gives, and the exact filters that narrow it.

Sets are numbered by size, and their members from rare to frequent. A set that looks for partners
is a probe. Two filters spare most of its work around hubs:

- Size. Only a run of sizes can pass with the probe, and so only a run of each list of holders.
- Prefix. If a partner needs k common members, the probe may pass over fewer than k of its most
  frequent ones: a partner still shows among the rest, and only then is its count made whole.
"""

from typing import NamedTuple

from microclust_core.data.arrays import Flags, Rows, Vertices
from microclust_core.engine.kernels import at, first_from, signed, subkernel
from microclust_core.engine.similarity.measures import Rule, least_common, passes

# When a member is worth passing over: its holders, as a multiple of the probe's own length.
_LONG_LIST = 2.0
_HUB_LIST = 60.0
_SELECTIVE_NEED = 3


class Sets(NamedTuple):
    """A family of sets in order of size, indexed both ways. Every row is sorted."""

    members: Rows
    holders: Rows
    size: Vertices
    member_weight: Vertices
    """How much each member adds to the size of a set, or of an intersection."""
    copies: Vertices
    """How many equal sets each one stands for."""
    first_probe: int = 0
    """If not 0, there are two families, each in order of size. The sets from here on probe, and
    find partners only among those before, which alone are `holders`."""
    parts: int = 1
    """Into how many the `holders` of a larger family were cut, if these are one of them."""


class Reach(NamedTuple):
    """What a probe's size allows: partners first to stop - 1, with `need` members in common."""

    need: int
    first: int
    stop: int


class Query(NamedTuple):
    sets: Sets
    rule: Rule
    probes: Flags
    everything: bool
    """Whether every set probes, if not in this query then in another."""
    with_common: bool


class Found(NamedTuple):
    """What a run of probes gave."""

    lengths: Vertices
    partners: Vertices
    common: Vertices
    edges: int
    """The pairs, with each set counted as often as it has copies."""
    steps: int


@subkernel
def reach_of(sets: Sets, rule: Rule, size: int, with_smaller: bool) -> Reach:
    need = least_common(rule, size, with_smaller)
    high = sets.first_probe if sets.first_probe else len(sets.size)
    low = first = first_from(sets.size, signed(0), high, need)
    while low < high:
        middle = (low + high) >> 1
        other = signed(sets.size[middle])
        if other <= size or passes(rule, size, size, other):
            low = middle + 1
        else:
            high = middle
    return Reach(need, first, low)


@subkernel
def choose_prefix(sets: Sets, probe: int, need: int) -> tuple[int, int, int]:
    """Where the probe's counted members end, and the weight and the holders of the rest.

    Passing over a member saves a walk through its holders but lets more false partners through,
    most of all when one or two common members are then enough: that pays only for a hub.
    """
    start, cut = sets.members.starts[probe], sets.members.starts[probe + 1]
    length, spared, unwalked = cut - start, 0, 0
    while cut > start:
        member = sets.members.items[at(cut - 1)]
        still_needed = need - spared - signed(sets.member_weight[member])
        holders = sets.holders.starts[member + 1] - sets.holders.starts[member]
        worthwhile = _LONG_LIST if still_needed >= _SELECTIVE_NEED else _HUB_LIST
        if still_needed < 1 or holders * sets.parts < worthwhile * length:
            break
        spared = need - still_needed
        unwalked += holders
        cut -= 1
    return cut, spared, unwalked
