"""The vertices that a cluster is compared with, and their properties."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from microclust_core.data.arrays import Keys
from microclust_core.data.cells import ITEMS, SIGNAL, Cell, cell_of, text_of
from microclust_core.data.collector import collector_paused
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.result import Result
from microclust_core.data.tables import objects
from microclust_core.profiling.features import Column, Features, Kind, column_of
from microclust_core.profiling.subjects import Subject, Tested
from microclust_core.profiling.titles import profiles_of


@dataclass(frozen=True)
class Population:
    keys: Keys
    columns: list[Column]

    def tested(self, memberships: Memberships) -> Tested:
        return Tested(self.keys, self.columns, memberships.members())

    def subjects(self, memberships: Memberships) -> list[Subject]:
        return self.tested(memberships).subjects(np.arange(memberships.rows.row_count))


def with_profiles(result: Result, population: Population | None = None) -> Result:
    """With a title and a profile for each cluster and group that lacks them."""
    population, profiles = population or population_of(result), list(result.profiles)
    with collector_paused():
        for level in result.levels:
            if result.span(level).stop > len(profiles):
                subjects = population.subjects(result.at(level))
                profiles += profiles_of(subjects, result.displays).profiles
    return replace(result, profiles=profiles)


def _column(name: str, cells: Sequence[Cell]) -> Column:
    """No member is expected to have an item. A signal's is counted among all members."""
    if not name.startswith(SIGNAL):
        column = column_of("item" if name == ITEMS else name, cells)
        return replace(column, cells=()) if name == ITEMS else column
    column = column_of(name.removeprefix(SIGNAL), cells)
    features = column.features._replace(kinds=np.full(len(column.features.kinds), "signal"))
    return replace(column, features=features, cells=())


@collector_paused()
def population_of(result: Result) -> Population:
    """Without columns, a vertex is known by its items, or else by its partners."""
    keys, partners, is_item = result.keys, result.graph.rows, result.graph.is_item
    columns = result.nodes.columns
    if not columns and (records := result.graph.records):
        items = [text_of(cell_of(item)) for item in records.items]
        rows = map(records.rows.row, range(records.rows.row_count))
        columns = {ITEMS: [[items[at] for at in row.tolist()] or None for row in rows]}
    if columns:
        return Population(keys, [_column(name, cells) for name, cells in columns.items()])
    kind: Kind = "partner" if is_item is None else "item"
    known = (partners.lengths() > 0) & (True if is_item is None else ~is_item)
    names = objects(map(str, keys.tolist()))
    shown = objects(result.nodes.displays or names)
    shown = np.where(shown.astype(np.bool_), shown, names)
    features = Features(np.full(len(keys), kind), names, shown, shown, {})
    held = partners.where(known[partners.owners()])
    return Population(keys, [Column(kind, held, features, known)])
