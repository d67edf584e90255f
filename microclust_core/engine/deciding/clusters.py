"""Edit the method's clusters until every decision holds.

The method never sees a decision, and only a cluster that holds one of its vertices is edited. So a
decision is local, and undoing it gives the method's own answer back.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from microclust_core.data.arrays import Flags, Reals, Rows, starts_of
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.data.results.rules import Rules

Strength = Callable[[Rows], Reals]
"""For each member of these sets, its ties inside, or their weight."""


@dataclass
class Edited:
    members: set[int]
    decisions: list[str] = field(default_factory=list)
    added: dict[int, str] = field(default_factory=dict)
    """Those that the method did not put there, each with its decision."""
    drift: float | None = None
    """Only a frozen cluster has one."""


def edited_clusters(
    clusters: Rows, rules: Rules, is_item: Flags, strength: Strength, min_size: int, twin: int
) -> tuple[list[int], Rows, list[Edited]]:
    """The clusters that go, and those that come in their place.

    Under a direction, a vertex is also there as a partner, with a number that is `twin` higher.
    """
    editor = _Editor(clusters, is_item, strength)
    for decision, vertices in rules.frozen:
        editor.freeze(decision.id, vertices)
    for vertex, name in rules.excluded.items():
        editor.exclude(name, {vertex, vertex + twin})
    editor.part(rules)
    editor.join(rules)
    kept = editor.worth_keeping(rules, min_size)
    gone = [row for row in editor.edited if row < clusters.row_count]
    return gone, _rows_of([each.members for each in kept]), kept


class _Editor:
    def __init__(self, clusters: Rows, is_item: Flags, strength: Strength) -> None:
        self._clusters, self._is_item, self._strength = clusters, is_item, strength
        shape = len(is_item), max(clusters.row_count, 1)
        self._holders = rows_of_pairs(clusters.items, clusters.owners(), shape)
        self._joined: dict[int, set[int]] = defaultdict(set)
        self._count = clusters.row_count
        self.edited: dict[int, Edited] = {}

    def freeze(self, name: str, vertices: set[int]) -> None:
        """It takes the place of the closest cluster, and of those that lie within it."""
        own = self._records(vertices)
        rows = sorted({row for vertex in own for row in self._holders.row(vertex).tolist()})
        found = {row: self._records(self._clusters.row(row).tolist()) for row in rows}
        likeness = {row: len(own & each) / len(own | each) for row, each in found.items()}
        closest = max(rows, key=likeness.__getitem__, default=None)
        best = set() if closest is None else set(self._clusters.row(closest).tolist())
        # Items and partners follow the data, unless the decision names them.
        members = vertices if vertices - own else own | best - self._records(best)
        drift = round(1 - max(likeness.values(), default=0.0), 2)
        self._new(Edited(members, [name], dict.fromkeys(members - best, name), drift))
        if closest is None:
            return
        if 2 * len(own & best) > min(len(own), len(found[closest])):
            others = self._edit(closest, name).members
            others -= own
            for ties in self._ties([others]) if self._records(others) else ():
                others -= {vertex for vertex in ties if not ties[vertex]}
        for row in rows if drift else ():
            if found[row] <= own:
                self._edit(row, name).members.clear()

    def exclude(self, name: str, vertices: set[int]) -> None:
        for row in self._holding(vertices):
            self._edit(row, name).members.difference_update(vertices)

    def part(self, rules: Rules) -> None:
        """One stays: one whose `together` holds there, or the best tied, or the first named."""
        clashes = [
            (name, vertices, row)
            for name, vertices in rules.apart
            for row, count in self._holding(vertices).items()
            if count > 1
        ]
        ties = self._ties([self._members(row) for *_, row in clashes])
        for (name, vertices, row), own in zip(clashes, ties, strict=True):
            members = self._members(row)
            if len(inside := [vertex for vertex in vertices if vertex in members]) > 1:
                claims = [(rules.blocks.get(e, {-1: ""}).keys() <= members, own[e]) for e in inside]
                del inside[claims.index(max(claims))]
                self._edit(row, name).members.difference_update(inside)

    def join(self, rules: Rules) -> None:
        """A block joins the cluster that has most of it, or else one of the first named.

        If none can take it, it becomes a cluster by itself.
        """
        blocks = [each for each in rules.each_block() if not self._holding_all(each)]
        hosts = [[row for row in self._holding(e) if not self._is_frozen(row)] for e in blocks]
        wishes = zip(blocks, hosts, strict=True)
        ties = iter(self._ties([self._members(row) | set(e) for e, own in wishes for row in own]))
        for block, rows in zip(blocks, hosts, strict=True):
            barred, first, claims = rules.apart_from(block), next(iter(block)), {}
            for row, own in zip(rows, ties, strict=False):
                if barred.isdisjoint(members := self._members(row)):
                    pull = sum(own[vertex] for vertex in block if vertex not in members)
                    claims[row] = len(members & block.keys()), first in members, pull, -len(members)
            host = max(claims, key=claims.__getitem__) if claims else self._new(Edited(set()))
            for vertex in block.keys() - self._members(host):
                cluster = self._edit(host, block[vertex])
                cluster.members.add(vertex)
                cluster.added[vertex] = block[vertex]
                self._joined[vertex].add(host)

    def worth_keeping(self, rules: Rules, min_size: int) -> list[Edited]:
        """Not one that has become too small, or lies within another, unless a decision needs it."""
        for row, each in self.edited.items():
            records = self._records(each.members)
            blocks = (rules.blocks[vertex] for vertex in records if vertex in rules.blocks)
            is_needed = len(records) >= min_size or any(e.keys() <= records for e in blocks)
            if each.drift is None and (not is_needed or self._holding_all(each.members) != [row]):
                each.members.clear()
        distinct: dict[frozenset[int], Edited] = {}
        for each in (each for each in self.edited.values() if each.members):
            if (first := distinct.setdefault(frozenset(each.members), each)) is not each:
                first.decisions += each.decisions
        return list(distinct.values())

    def _members(self, row: int) -> set[int]:
        own = self.edited.get(row)
        return own.members if own else set(self._clusters.row(row).tolist())

    def _records(self, vertices: Iterable[int]) -> set[int]:
        return {vertex for vertex in vertices if not self._is_item[vertex]}

    def _is_frozen(self, row: int) -> bool:
        return row in self.edited and self.edited[row].drift is not None

    def _holding(self, vertices: Iterable[int]) -> Counter[int]:
        """The clusters that hold any of them, in order, and how many each holds."""
        rows = (
            row
            for vertex in vertices
            for row in self._joined.get(vertex, set()).union(self._holders.row(vertex).tolist())
            if row not in self.edited or vertex in self.edited[row].members
        )
        return Counter(sorted(rows))

    def _holding_all(self, vertices: set[int] | dict[int, str]) -> list[int]:
        return [row for row, count in self._holding(vertices).items() if count == len(vertices)]

    def _edit(self, row: int, name: str) -> Edited:
        own = self.edited.setdefault(row, Edited(self._members(row)))
        own.decisions += [name] * (name not in own.decisions)
        return own

    def _new(self, cluster: Edited) -> int:
        row, self._count = self._count, self._count + 1
        self.edited[row] = cluster
        for vertex in cluster.members:
            self._joined[vertex].add(row)
        return row

    def _ties(self, sets: Sequence[set[int]]) -> list[dict[int, float]]:
        values = iter(self._strength(_rows_of(sets)).tolist() if sets else ())
        return [dict(zip(sorted(each), values, strict=False)) for each in sets]


def _rows_of(sets: Sequence[set[int]]) -> Rows:
    items = np.array([vertex for each in sets for vertex in sorted(each)], np.uint32)
    return Rows(starts_of(np.array(list(map(len, sets)), np.int64)), items)
