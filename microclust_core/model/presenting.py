"""How a Clustering gets its profiles, and reads and writes files, in the manner of joining.py."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from microclust_core.model.arrays import Key
    from microclust_core.model.cluster import Memberships
    from microclust_core.model.profile import Account
    from microclust_core.model.spread import EdgeParts


class Population(Protocol):
    @property
    def displays(self) -> "Mapping[Key, str]": ...

    def accounts(self, memberships: "Memberships") -> "list[Account]":
        """A title and a profile for each cluster or group of one level."""


load_population_of: Callable[[], Callable[..., Population]]
load_parquet_parts: Callable[[], Callable[..., "EdgeParts"]]
load_folder_writer: Callable[[], Callable[..., Any]]
load_exporter: Callable[[], Callable[..., Any]]
