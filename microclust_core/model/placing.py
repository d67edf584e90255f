"""How a Clustering gets its places and peers from the engine, in the manner of joining.py."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from microclust_core.model.arrays import Counts
    from microclust_core.model.cluster import Memberships
    from microclust_core.model.graph import Graph
    from microclust_core.model.hierarchy import Hierarchy, Peers
    from microclust_core.model.settings import Settings


class Placer(Protocol):
    def hierarchy_of(
        self,
        graph: "Graph",
        clusters: "Memberships",
        settings: "Settings",
        earlier: "Sequence[Counts]" = (),
    ) -> "Hierarchy":
        """A place for each vertex, and the levels above if the settings ask for them.

        `earlier` has, for each level of the run before, each vertex's group or -1.
        """

    def peers_of(self, graph: "Graph", settings: "Settings") -> "Callable[[int], Peers]":
        """The function that scores the vertices around one."""


load_placer: Callable[[], Placer]
