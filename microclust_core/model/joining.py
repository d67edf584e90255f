"""How a Graph's constructors get their edges found, without knowing who finds them.

The model lies below the engine. It states here what it needs, and the package's root, which may
know both, says where to get it.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from microclust_core.model.arrays import Links, Rows
    from microclust_core.model.records import Records
    from microclust_core.model.settings import Settings
    from microclust_core.model.vectors import Nearness, Vectors


class Joiner(Protocol):
    def join_records(
        self, records: "Records", settings: "Settings", bounds: tuple[int, int]
    ) -> "Rows":
        """The sorted neighbours of each record."""

    def join_vectors(
        self, vectors: "Vectors", nearness: "Nearness", settings: "Settings"
    ) -> "Links":
        """The sorted neighbours of each vector, with weights by how near they are."""


load_joiner: Callable[[], Joiner]
