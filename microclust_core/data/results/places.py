"""What lies around the clusters: a place for every vertex."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Reals
from microclust_core.data.tables import Table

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
    confidence: Reals | None = None
    """Of the vertices that are in no cluster, once it has been asked for."""

    @property
    def columns(self) -> Table:
        return Table({name: own for name, own in self._asdict().items() if own is not None})

    @property
    def near(self) -> Counts:
        """The vertices that have a place, but are in no cluster."""
        return np.flatnonzero((self.home != NO_PLACE) & ~self.is_member)
