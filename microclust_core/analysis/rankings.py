"""Peers and likely links as tables, each row with its score and its reasons.

This is the one place where they are made. Python, files, a job's relationships, the queries and the
page all show these rows.
"""

import logging
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from microclust_core.analysis.decided_rankings import deciding, with_mates_first, without_barred
from microclust_core.data.arrays import Counts, Keys, Reals, Rows
from microclust_core.data.errors import InputError
from microclust_core.data.pairs import rows_by_label, rows_of_pairs
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.rankings import FIRST, PARTS, Listed
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.tables import Table, joined_tables, objects

if TYPE_CHECKING:
    from microclust_core.engine.pipeline import Likeness, Replay

logger = logging.getLogger(__name__)

Ranking: TypeAlias = Literal["peers", "links"]
RANKINGS: tuple[Ranking, ...] = ("peers", "links")

_FOR_ONE = {"peers": 200, "links": 100}
_NEAR_TIE = {"peers": 1.1, "links": 1.3}
"""Scores that differ by less than this factor are no reason to write a ranking again."""
_AT_ONCE = 100_000


class Rankings:
    """Of a result that has its placements. What it has among its `tables` stands."""

    def __init__(self, result: Result) -> None:
        self.result = result

    def first(
        self,
        kinds: Collection[Ranking] = RANKINGS,
        vertices: Counts | None = None,
        earlier: Mapping[Ranking, Listed] | None = None,
    ) -> dict[str, Table]:
        """The first ten of these vertices, or of all.

        `earlier` has a row for each vertex. Such a row stays while it is a near tie with the new.
        """
        vertices = np.arange(len(self.result.keys)) if vertices is None else vertices
        pieces: dict[str, list[Table]] = {kind: [] for kind in kinds}
        for start in range(0, max(len(vertices), 1), _AT_ONCE):
            some = vertices[start : start + _AT_ONCE]
            ranked, peers = self._ranked(
                some, FIRST * (2 if earlier or self.result.decisions else 1)
            )
            for kind in kinds:
                found = ranked[kind]
                if earlier and kind in earlier:
                    before = Listed(*(column[some] for column in earlier[kind]))
                    # A near tie must not keep a mate from the first rank.
                    before.scores[np.isin(some, list(self.result.rules.blocks))] = np.inf
                    found = _kept(before, found, _NEAR_TIE[kind])
                found = Listed(*(column[:, :FIRST] for column in found))
                pieces[kind].append(self._explained(kind, some, found, peers))
        return {kind: joined_tables(own) for kind, own in pieces.items()}

    def everyones(self, kind: Ranking) -> Table:
        stored = self.result.tables.get(kind)
        if stored is None or not stored.row_count:
            return self.first([kind])[kind]
        return stored.take(np.lexsort((stored["rank"], stored["node"])))

    def of(self, kind: Ranking, vertex: int) -> Table:
        """A longer ranking for one vertex. Its peers end with any mates that the walk missed."""
        alone = np.array([vertex])
        ranked, peers = self._ranked(alone, _FOR_ONE[kind])
        (others,), (scores,) = ranked[kind]
        others, scores = others[others >= 0], scores[others >= 0]
        if kind == "peers":
            missed = np.setdiff1d(self._mates(vertex), np.append(others, vertex))
            others, scores = np.append(others, missed), np.append(scores, np.zeros(len(missed)))
        table = self._explained(kind, alone, Listed(others[None], scores[None]), peers)
        if kind in self.result.tables and len(rows := self._stored[kind].row(vertex)):
            stored = self.result.tables[kind].take(rows)
            stored = stored.take(stored["rank"].argsort())
            table = table.take(~np.isin(table["other"], stored["other"]))
            table["score"] = table["score"].clip(max=stored["score"][-1])
            table = joined_tables([Table({name: stored[name] for name in table}), table])
        return Table(table, rank=np.arange(table.row_count) + 1)

    def shared_clusters(self, vertex: int, others: Counts) -> Counts:
        theirs = self.clusters_of.take(others)
        return theirs.sums(np.isin(theirs.items, self.clusters_of.row(vertex)))

    def with_confidence(self) -> Result:
        """For each membership of a cluster, and for the place of each other vertex."""
        result, places = self.result, self.result.placements
        assert places
        (rows, _, _, is_item, _), near = result.at(CLUSTER), places.near
        count, sides = len(rows.items), np.zeros(len(rows.items) + len(near), np.bool_)
        sides[:count] = False if is_item is None else is_item
        groups = np.append(rows.owners().astype(np.int64), places.home[near])
        found = self.likeness.confidence(groups, np.append(rows.items, near), sides)
        # Steps of 0.05 are as fine as it is calibrated, and spare a job most of its writes.
        found = (np.rint(20 * found) / 20).clip(0.05, 0.95)
        of_members, of_near = np.zeros(len(result.memberships.ties)), np.zeros(len(places.home))
        of_members[:count], of_near[near] = found[:count], found[count:]
        return replace(
            result,
            memberships=result.memberships._replace(
                confidence=_unless_stored(of_members, result.memberships.confidence)
            ),
            placements=places._replace(confidence=_unless_stored(of_near, places.confidence)),
        )

    @cached_property
    def likeness(self) -> "Likeness":
        from microclust_core.engine.pipeline import Likeness

        return Likeness(self.result)

    @cached_property
    def replay(self) -> "Replay":
        from microclust_core.engine.pipeline import Replay

        return Replay(self.result)

    @cached_property
    def clusters_of(self) -> Rows:
        rows, count = self.result.at(CLUSTER).members().rows, len(self.result.keys)
        return rows_of_pairs(rows.items, rows.owners(), (count, max(rows.row_count, 1)))

    @cached_property
    def _homes(self) -> Rows:
        assert self.result.placements
        return _by_owner(self.result.placements.home, self.result.row_count)

    @cached_property
    def _stored(self) -> dict[str, Rows]:
        tables, count = self.result.tables, len(self.result.keys)
        return {kind: _by_owner(tables[kind]["node"], count) for kind in tables.keys() & RANKINGS}

    def _ranked(self, vertices: Counts, count: int) -> tuple[dict[Ranking, Listed], Listed]:
        """Both rankings as they are shown, and the peers that a likely link may name."""
        peers, links = self.likeness.rank(vertices, count)
        if not self.result.decisions:
            return {"peers": _rounded(peers), "links": _rounded(links)}, peers
        rules = self.result.rules
        peers = without_barred(peers, vertices, rules, of_peers=True)
        links = without_barred(links, vertices, rules, of_peers=False)
        shown = with_mates_first(_rounded(peers), vertices, rules)
        return {"peers": shown, "links": _rounded(links)}, peers

    def _mates(self, vertex: int) -> Counts:
        assert self.result.placements
        memberships, home = self.result.memberships, self.result.placements.home[vertex]
        members = memberships.take(self.clusters_of.row(vertex).astype(np.int64)).members().rows
        labelled = self._homes.row(home) if home != NO_PLACE else members.items[:0]
        return np.append(members.items, labelled).astype(np.int64)

    def _explained(self, kind: Ranking, vertices: Counts, found: Listed, peers: Listed) -> Table:
        row, slot = np.nonzero(found.others >= 0)
        first, second, likeness = vertices[row], found.others[row, slot], self.likeness
        table = Table(node=first, other=second, rank=slot + 1, score=found.scores[row, slot])
        shared, table["via"] = likeness.shared(first, second)
        if kind == "peers":
            table.update(shared=shared, linked=likeness.are_linked(first, second))
            if self.result.decisions:
                table["decision"] = deciding(first, second, self.result.rules)
        else:
            graph = self.result.graph
            far = (shared == 0) | graph.directed | (graph.is_item is not None)
            table["via"][far] = likeness.leading_to(peers, row[far], second[far])
        if self.result.graph.signals:
            table["signals"] = self.in_signals(first, second)
        return table

    def in_signals(self, first: Counts, second: Counts) -> Keys:
        """For each pair, a list of what it shares, such as "investors: Sequoia", or "paid"."""
        texts: list[list[str]] = [[] for _ in first]
        for signal, found in self.likeness.by_signal(first, second):
            if signal.items is None:
                for at in np.flatnonzero(found).tolist():
                    texts[at].append(signal.name)
            else:
                rows, slots = np.nonzero(found >= 0)
                for at, item in zip(rows.tolist(), found[rows, slots].tolist(), strict=True):
                    texts[at].append(f"{signal.name}: {signal.items[item]}")
        return objects(texts)


def refuse_shards(result: Result) -> None:
    if result.graph.in_shards:
        raise InputError("This answer needs all edges in one process. Cluster without shards.")


def _rounded(found: Listed) -> Listed:
    """To three significant digits, and to whole parts. Among the first ten, keys order equals."""
    parts = found.scores.astype(np.float64) * PARTS
    step = 10 ** np.floor(np.log10(parts.clip(100)) - 2)
    scores, others = (
        (np.rint(parts / step) * step).clip(1) / PARTS * (parts > 0),
        found.others.copy(),
    )
    first = others[:, :FIRST]
    first[:] = np.take_along_axis(first, np.lexsort((first, -scores[:, :FIRST])), 1)
    return Listed(others, scores)


def _kept(before: Listed, found: Listed, tie: float) -> Listed:
    """Each earlier row in which everyone still has about its score, and that of its rank."""
    others, scores = (column[:, :FIRST] for column in found)
    now = ((before.others[:, :, None] == found.others[:, None]) * found.scores[:, None]).sum(axis=2)

    def are_near(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.asarray((one <= tie * other) & (other <= tie * one))

    holds = (
        are_near(now, scores) & are_near(now, before.scores) & ((before.others < 0) == (others < 0))
    )
    stays = holds.all(axis=1, keepdims=True)
    return Listed(np.where(stays, before.others, others), np.where(stays, before.scores, scores))


def _unless_stored(found: Reals, stored: Reals | None) -> Reals:
    return found if stored is None else np.where(stored > 0, stored, found)


def _by_owner(owners: Counts, count: int) -> Rows:
    """The places of each number below `count`."""
    lengths = np.bincount(owners[owners >= 0], minlength=count)
    return Rows(np.append(0, lengths.cumsum()), rows_by_label(owners).items)
