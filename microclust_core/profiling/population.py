"""The vertices that a cluster is compared with, and their properties."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from microclust_core.data.arrays import Keys, Rows
from microclust_core.data.cells import ITEMS, SIGNAL, Cell, cell_of, text_of
from microclust_core.data.collector import collector_paused
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.result import Result
from microclust_core.profiling.features import Column, Feature, Kind, column_of
from microclust_core.profiling.subjects import Subject, findings_in
from microclust_core.profiling.titles import profiles_of


@dataclass(frozen=True)
class Population:
    keys: Keys
    columns: list[Column]

    def subjects(self, memberships: Memberships) -> list[Subject]:
        """For the clusters or groups of one level, which are tested together."""
        rows, ties, weights, *_ = memberships.members()
        strength = ties.astype(np.float64) if weights is None else weights
        members = Rows(rows.starts, rows.items[np.lexsort((-strength, rows.owners()))])
        keys, starts = self.keys[members.items].tolist(), members.starts.tolist()
        subjects = [Subject(keys[start:stop], []) for start, stop in pairwise(starts)]
        for column in self.columns:
            for number, findings in findings_in(column, members, len(self.columns)):
                subjects[number].findings.extend(findings)
        return subjects


def with_profiles(
    result: Result, population: Population | None = None, earlier: Sequence[str | None] = ()
) -> Result:
    """With a title and a profile for each cluster and group that lacks them.

    `earlier` has the `basis` of each one's last title, if it had one.
    """
    population, profiles = population or population_of(result), list(result.profiles)
    with collector_paused():
        for level in result.levels:
            if (span := result.span(level)).stop > len(profiles):
                subjects = population.subjects(result.at(level))
                profiles += profiles_of(subjects, result.displays, earlier[span.start : span.stop])
    return replace(result, profiles=profiles)


def _column(name: str, cells: Sequence[Cell]) -> Column:
    """No member is expected to have an item. A signal's is counted among all members."""
    if not name.startswith(SIGNAL):
        return (
            column_of("item", cells)._replace(cells=()) if name == ITEMS else column_of(name, cells)
        )
    column = column_of(name.removeprefix(SIGNAL), cells)
    features = [each._replace(kind="signal") for each in column.features]
    return column._replace(features=features, cells=())


@collector_paused()
def population_of(result: Result) -> Population:
    """Without columns, a vertex is known by its items, or else by its partners."""
    keys, partners, is_item = result.keys, result.graph.rows, result.graph.is_item
    columns, displays = result.nodes.columns, result.displays
    if not columns and (records := result.graph.records):
        items = [text_of(cell_of(item)) for item in records.items]
        rows = map(records.rows.row, range(records.rows.row_count))
        columns = {ITEMS: [[items[at] for at in row.tolist()] or None for row in rows]}
    if columns:
        return Population(keys, [_column(name, cells) for name, cells in columns.items()])
    kind: Kind = "partner" if is_item is None else "item"
    known = (partners.lengths() > 0) & (True if is_item is None else ~is_item)
    shown = [displays.get(key) or str(key) for key in keys.tolist()]
    features = [Feature(kind, str(k), text, text) for k, text in zip(keys, shown, strict=True)]
    held = partners.where(known[partners.owners()])
    return Population(keys, [Column(kind, held, features, known)])
