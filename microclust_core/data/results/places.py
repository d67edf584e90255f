"""What lies around the clusters: a place for every vertex, and the peers of one."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Reals, Rows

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

    @property
    def near(self) -> Counts:
        """The vertices that have a place, but are in no cluster."""
        return np.flatnonzero((self.home != NO_PLACE) & ~self.is_member)


class Peers(NamedTuple):
    """How each vertex stands to a certain one."""

    score: Reals
    paths: Counts
    """Of three edges."""
    linked: Flags
    shared: Rows
    """The partners that both have, the rarest first."""
