"""A list of edges whose ends are numbered, on its way to being a graph's links."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from microclust_core.data.arrays import Counts, Keys, Links, Reals, Vertices
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.direction import Direction
from microclust_core.data.graphs.distances import closeness
from microclust_core.data.graphs.weights import checked_weights, weighted_links
from microclust_core.data.keys import number_keys
from microclust_core.data.pairs import adjacency_of_pairs, rows_of_pairs
from microclust_core.data.plurals import counted


class NumberedEdges(NamedTuple):
    keys: Keys
    sources: Vertices
    targets: Vertices
    weights: Reals | None = None
    units: Counts | None = None

    def weighing(
        self, weights: Iterable[Any] | None, units: Iterable[Any] | None = None
    ) -> "NumberedEdges":
        """With a user's weights, if there are any."""
        if weights is None:
            if units is not None:
                raise InputError(
                    "units says which unit each weight is in. Pass weights too, or leave out units."
                )
            return self
        edges = self._replace(weights=checked_weights(weights, len(self.sources), self._named))
        if units is None:
            return edges
        try:
            _, (numbers,) = number_keys(units)
        except InputError as error:
            raise InputError(f"Cannot use the units. {error}") from None
        if len(numbers) != len(self.sources):
            raise InputError(
                f"Got {counted(len(self.sources), 'edge')} but {counted(len(numbers), 'unit')}. "
                "Pass one for each edge."
            )
        return edges._replace(units=numbers.astype("int64"))

    def as_distances(self, direction: Direction) -> "NumberedEdges":
        """With weights that fall as the present ones rise."""
        assert self.weights is not None
        weights = closeness(
            self.sources, self.targets, self.weights, self.units, mirrored=direction == "both"
        )
        return self._replace(weights=weights)

    def links(self, direction: Direction = "both") -> Links:
        """Each vertex's neighbours, or under a direction its partners."""
        count, ends = len(self.keys), (self.sources, self.targets)
        first, second = ends[::-1] if direction == "in" else ends
        if self.weights is not None:
            both = direction == "both"
            return weighted_links(first, second, self.weights, count, self.units, mirrored=both)
        if direction == "both":
            return Links(adjacency_of_pairs(first, second, count))
        proper = first != second
        return Links(rows_of_pairs(first[proper], second[proper], (count, count)))

    def _named(self, at: int) -> str:
        source, target = self.keys[[self.sources[at], self.targets[at]]].tolist()
        return f"the edge from {source!r} to {target!r}"
