"""What lies around the clusters: a place for every vertex, and the groups above."""

from typing import NamedTuple

from microclust_core.model.arrays import Counts, Flags, Reals, Rows
from microclust_core.model.cluster import Memberships

NO_PLACE = -1


class Places(NamedTuple):
    """A value for each vertex."""

    home: Counts
    """Its best cluster, or NO_PLACE. The loose groups are numbered on from the clusters."""
    is_member: Flags
    strength: Reals
    ties: Counts
    """Its edges to others with the same home."""
    via: Counts
    """The closest of those."""


class Hierarchy(NamedTuple):
    places: Places
    groups: list[Memberships]
    """The loose groups, and then the groups of each level above."""
    parents: list[Counts]
    """For each level above, the group of each part. The first parts are those of `Places.home`."""


class Peers(NamedTuple):
    """How each vertex stands to a certain one."""

    score: Reals
    paths: Counts
    """Of three edges."""
    linked: Flags
    shared: Rows
    """The partners that both have, the rarest first."""
