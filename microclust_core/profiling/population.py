"""The vertices that a cluster is compared with, and their properties."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from microclust_core.model.arrays import Flags, Key, Keys, Rows
from microclust_core.model.cells import ITEMS, Columns
from microclust_core.model.cluster import Memberships
from microclust_core.model.profile import Account
from microclust_core.profiling.features import Column, Feature, Kind, column_of
from microclust_core.profiling.subjects import Subject, findings_in
from microclust_core.profiling.titles import accounts_of


@dataclass(frozen=True)
class Population:
    keys: Keys
    displays: Mapping[Key, str]
    columns: list[Column]

    def subjects(self, memberships: Memberships) -> list[Subject]:
        """For the clusters or groups of one level, which are tested together."""
        rows, ties, weights, _ = memberships.members()
        strength = ties.astype(np.float64) if weights is None else weights
        members = Rows(rows.starts, rows.items[np.lexsort((-strength, rows.owners()))])
        keys, starts = self.keys[members.items].tolist(), members.starts.tolist()
        subjects = [Subject(keys[start:stop], []) for start, stop in pairwise(starts)]
        for column in self.columns:
            for number, findings in findings_in(column, members, len(self.columns)):
                subjects[number].findings.extend(findings)
        return subjects

    def accounts(self, memberships: Memberships) -> list[Account]:
        return accounts_of(self.subjects(memberships), self.displays)


def population_of(
    keys: Keys,
    displays: Mapping[Key, str],
    columns: Columns,
    partners: Rows,
    is_item: Flags | None = None,
) -> Population:
    """Without `columns`, a vertex is known by its `partners`, or with `is_item` by its items."""
    if columns:
        made = [
            column_of("item", cells)._replace(cells=()) if name == ITEMS else column_of(name, cells)
            for name, cells in columns.items()
        ]
        return Population(keys, displays, made)
    kind: Kind = "partner" if is_item is None else "item"
    known = (partners.lengths() > 0) & (True if is_item is None else ~is_item)
    shown = [displays.get(key) or str(key) for key in keys.tolist()]
    features = [Feature(kind, str(k), text, text) for k, text in zip(keys, shown, strict=True)]
    held = partners.where(known[partners.owners()])
    return Population(keys, displays, [Column(kind, held, features, known)])
