"""Work out who was in the published groups above level 1, whose lists are too long to read.

A few moves change a group at each level, and so nearly all of those lists. But a group holds the
members that are at home in its parts, and its guests.
"""

from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Counts, Key, Keys
from microclust_core.data.lookup import places_among
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.data.results.members import Numbered
from microclust_core.data.results.result import Result
from microclust_core.data.runs.digests import Entries
from microclust_core.refresh.planning.plan import Trusted
from microclust_core.refresh.planning.wanted import guest_flags


def with_members_above(
    found: Result, wanted: Result, trusted: Trusted, kept: Entries
) -> Result | None:
    """`found` has the groups that are not `trusted`. None if the sizes show that it is damaged."""
    stored = list(found.stored)
    above = [row for row, each in enumerate(stored) if (each.level or 0) > 1]
    if not above:
        return found
    entry_of = pd.Index(kept.ids.astype(str)).get_indexer
    parents = np.append(entry_of(kept.parents.astype(str)), -1)
    firsts = [each for each in stored if each.level == 1]
    lists = [set(each.members) - set(each.guests) for each in firsts]
    lists += [set(stored[row].guests) for row in above]
    if not (numbered := _numbered(wanted.keys, list(chain.from_iterable(lists)))):
        return None
    keys, renumbered, listed = numbered
    entries = entry_of([each.id for each in firsts] + [stored[row].id for row in above])
    owners = np.repeat(entries, list(map(len, lists)))
    split = sum(map(len, lists[: len(firsts)]))
    homes, vertices = _trusted_homes(wanted, trusted, entry_of(trusted.ids))
    homes = np.append(homes, owners[:split])
    vertices = np.append(renumbered[vertices], listed[:split])
    pairs = [(owners[split:], listed[split:])]
    for _ in range(max(stored[row].level or 0 for row in above) - 1):
        pairs.append((homes := parents[homes], vertices))
    number = np.full(len(parents), -1)
    number[entries[len(firsts) :]] = np.arange(len(above))
    groups, members = map(np.concatenate, zip(*pairs, strict=True))
    groups, members = (each[number[groups] >= 0] for each in (number[groups], members))
    shape = len(above), len(keys)
    rows = rows_of_pairs(groups.astype(np.uint32), members.astype(np.uint32), shape)
    # The vertices of the result keep their numbers, and those that have left come after them.
    order = np.append(renumbered, np.delete(np.arange(len(keys)), renumbered))
    keys, rows = keys[order], rows._replace(items=order.argsort().astype(np.uint32)[rows.items])
    for at, row in enumerate(above):
        if stored[row].size != len(rows.row(at)):
            return None
        stored[row] = stored[row]._replace(members=Numbered(keys, rows.row(at)))
    return replace(found, stored=stored)


def _trusted_homes(wanted: Result, trusted: Trusted, entries: Counts) -> tuple[Counts, Counts]:
    """The entry of each trusted group of level 1, for each vertex that is at home in it."""
    if not (span := wanted.span(1)):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    entry_of_row = np.full(wanted.row_count, -1)
    entry_of_row[trusted.rows] = entries
    rows = wanted.at(1).rows.where(~guest_flags(wanted, 1))
    return entry_of_row[span.start :][rows.owners()], rows.items.astype(np.int64)


def _numbered(keys: Keys, values: list[Key]) -> tuple[Keys, Counts, Counts] | None:
    """The keys with those that have left the source, and the places there of keys and values."""
    places = places_among(keys, values)
    gone = {values[at] for at in np.flatnonzero(places < 0).tolist()}
    if not gone:
        return keys, np.arange(len(keys)), places
    if set(map(type, gone)) != {int if keys.dtype.kind == "i" else str}:
        return None
    at = keys.searchsorted(more := np.array(sorted(gone), keys.dtype))
    keys, before = np.insert(keys, at, more), np.arange(len(keys))
    return keys, before + at.searchsorted(before, "right"), places_among(keys, values)
