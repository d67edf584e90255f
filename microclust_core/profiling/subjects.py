"""What is found of each cluster, before it has a title."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise, permutations
from operator import indexOf, itemgetter
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Keys, Rows
from microclust_core.data.cells import text_of
from microclust_core.data.hashes import Hashes, mixed, sums_between
from microclust_core.data.results.members import Numbered
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.profile import Trait
from microclust_core.data.tables import Table, joined_tables, packed_pairs
from microclust_core.profiling.features import Column, Kind, matrix_of
from microclust_core.profiling.significance import are_tested, p_values, verdict_on
from microclust_core.profiling.words import joined_phrase, plain_text, without_strays

_KEPT = 16
"""For a cluster and a property."""
# A title may go on naming a trait that falls short of the bar by this factor, or has this share.
_SLACK, _LINGERING = 30, 0.4
_DEFINING, _LEAST_DEFINING = 0.6, 3
_FEW = 3
"""No title names what less than one in this many members have."""
_LEAST_WORD_LIFT = 1.5
_LONGEST_VALUE = 200


class Finding(NamedTuple):
    trait: Trait
    kind: Kind
    words: str
    """Empty if no title should use it."""
    names: frozenset[str]
    """Of its feature, or of all the words of a phrase."""
    p: float
    mostly: bool
    """Most members have this value, and most of the population does not."""
    example: int = 0
    """The best-tied member that has it."""
    lacking: tuple[tuple[int, str], ...] = ()
    """If it defines the cluster: the members that differ, with what they have instead."""


class Subject(NamedTuple):
    members: Numbered
    """The best tied first. A finding knows members by their places in this."""
    findings: list[Finding]
    """By property, and then the strongest first."""


class _Count(NamedTuple):
    """How many members of one cluster have one feature."""

    cluster: int
    feature: int
    having: int
    size: int
    lift: float
    p: float
    significant: bool
    common: bool
    """It is a value that a title may name even within chance."""
    own_partner: bool


class Tested:
    """The clusters or groups of one level, which are tested together.

    All that is tested stays in arrays, so that a night need only spell out what has changed.
    """

    def __init__(self, keys: Keys, columns: Sequence[Column], members: Memberships) -> None:
        self._keys, self._columns, self._members = keys, columns, members
        self._counts = [_counts(each, members.rows, len(columns)) for each in columns]

    def digests(self) -> Hashes:
        """For each cluster, of all that its findings are made from, beside its memberships."""
        rows = self._members.rows
        digests = np.zeros(rows.row_count, np.uint64)
        parts = []
        for column, counts in zip(self._columns, self._counts, strict=True):
            digests = mixed(digests, sums_between(rows.starts, column.vertex_digests[rows.items]))
            figures = [counts[name] for name in _Count._fields[2:] if name != "p"]
            ranks = _ranks(counts["cluster"])
            own = mixed(column.feature_digests[counts["feature"]], ranks, *figures)
            parts.append(Table(cluster=counts["cluster"], p=counts["p"], digest=own))
        # A p-value moves with the whole population, but a title only goes by their order.
        found = joined_tables(parts)
        found = found.take(np.lexsort((found["p"], found["cluster"])))
        np.add.at(digests, found["cluster"], mixed(found["digest"], _ranks(found["cluster"])))
        return digests

    def subjects(self, clusters: Counts) -> list[Subject]:
        """For some clusters, in rising order."""
        rows, ties, weights, *_ = self._members.take(clusters)
        if weights is None:
            order = packed_pairs(rows.owners(), ~ties.astype(np.uint32)).argsort(kind="stable")
        else:
            order = np.lexsort((-weights, rows.owners()))
        members = Rows(rows.starts, rows.items[order])
        spans = pairwise(members.starts.tolist())
        subjects = [Subject(Numbered(self._keys, members.items[a:b]), []) for a, b in spans]
        places = np.full(self._members.rows.row_count, -1)
        places[clusters] = np.arange(len(clusters))
        for column, counts in zip(self._columns, self._counts, strict=True):
            counts = Table(counts, cluster=places[counts["cluster"]])
            counts = counts.take(counts["cluster"] >= 0)
            fields = [*counts.values(), *(e[counts["feature"]] for e in column.features[:4])]
            found = zip(*(each.tolist() for each in fields), strict=True)
            for place, own in groupby(found, itemgetter(0)):
                vertices = members.row(place).tolist()
                findings = [_finding(column, vertices, _Count(*e[:-4]), *e[-4:]) for e in own]
                subjects[place].findings.extend(_in_phrases(findings, column, vertices))
        return subjects


def _ranks(clusters: Counts) -> Counts:
    """The place of each entry among those of its cluster. They are sorted by cluster."""
    return np.arange(len(clusters)) - clusters.searchsorted(clusters)


def _counts(column: Column, members: Rows, columns: int) -> Table:
    """Those that are significant or nearly so: by cluster, and then the strongest first."""
    total, holders = int(column.known.sum()), column.holder_counts
    sizes = members.sums(column.known[members.items])
    # No feature has holders enough for a very large group.
    (within_reach,) = are_tested(np.minimum(holders.max(initial=0), sizes), sizes).nonzero()
    inside = matrix_of(members.take(within_reach), len(column.known))
    counts = (inside @ column.matrix).tocoo()
    (at,) = are_tested(counts.data, sizes[within_reach][counts.row]).nonzero()
    row, feature, count = (e[at].astype(np.int64) for e in (counts.row, counts.col, counts.data))
    size, kinds = sizes[within_reach[row]], column.features.kinds[feature]
    lift = count * total / (holders[feature] * size)
    tested = lift > np.where(kinds == "word", _LEAST_WORD_LIFT, 1)
    every = row, feature, count, size, lift, kinds
    row, feature, count, size, lift, kinds = (each[tested] for each in every)
    cluster = within_reach[row]
    p, least = p_values(count, size, holders[feature], total), np.ones(len(sizes))
    np.minimum.at(least, cluster, p)
    bar, telling = verdict_on(least, sizes, holders, total, columns)
    common = telling & (kinds == "value") & (2 * holders[feature] <= total)
    common &= (count >= _LINGERING * size) & (3 * count >= members.lengths()[cluster])
    kept = np.flatnonzero(((p <= _SLACK * bar) & (bar > 0)) | common)
    # A partner that is a member too says less than one outside, and the name has those already.
    own_partner = np.zeros(len(p), np.bool_)
    if len(kept) and kinds[0] == "partner":
        own_partner[kept] = inside[row[kept], feature[kept]] > 0
    # Sums in another order differ in their last digits.
    order = feature, -count, np.round(np.log(p.clip(1e-300)), 6), own_partner, cluster
    kept = kept[np.lexsort([each[kept] for each in order])]
    kept = kept[_ranks(cluster[kept]) < _KEPT]
    distinct, places = np.unique(lift[kept], return_inverse=True)
    lift[kept] = np.array([float(f"{each:.2g}") for each in distinct.tolist()])[places]
    fields = cluster, feature, count, size, lift, p, (p <= bar) & (bar > 0), common, own_partner
    return Table(zip(_Count._fields, fields, strict=True)).take(kept)


def _finding(
    column: Column, members: list[int], count: _Count, kind: Kind, name: str, value: str, words: str
) -> Finding:
    share = count.having / count.size
    figures = count.having, count.size, round(share, 3), count.lift, count.significant
    trait = Trait(column.name, value, *figures)
    if kind == "signal":
        is_named = words.casefold().startswith(f"{column.name.casefold()} ")
        words = f"{column.name}: " * (not is_named) + f"{words} ({count.having} of {count.size})"
    # Its share is among those who have the property at all, and they may be few.
    is_unfit = count.own_partner or _FEW * count.having < len(members)
    # No text has to hold a word.
    defines = column.cells and kind != "word" and _defines(trait, len(members))
    return Finding(
        trait,
        kind,
        "" if is_unfit else words,
        frozenset([name]),
        count.p,
        count.common and share > 0.5,
        0 if is_unfit else indexOf(map(column.holders(count.feature).__contains__, members), True),
        _lacking(column, count.feature, members) if defines else (),
    )


def _defines(trait: Trait, size: int) -> bool:
    return trait.significant and trait.share >= _DEFINING and _LEAST_DEFINING <= trait.count < size


def _lacking(column: Column, at: int, members: list[int]) -> tuple[tuple[int, str], ...]:
    """A number differs if it is on the other side of the median."""
    holders, opposite = column.holders(at), column.features.opposites.get(at)
    places = [place for place, vertex in enumerate(members) if vertex not in holders]
    if column.features.kinds[at] == "band":
        differs = ~column.known[members] | (False if opposite is None else opposite[members])
        places = np.flatnonzero(differs).tolist()
    return tuple((e, text_of(column.cells[members[e]])[:_LONGEST_VALUE]) for e in places)


def _in_phrases(found: list[Finding], column: Column, members: list[int]) -> list[Finding]:
    """Words that always follow each other become one phrase, with the least of their lifts."""
    if sum(each.kind == "word" for each in found) < 2:
        return found
    texts = [plain_text(text_of(column.cells[vertex])) for vertex in members]
    while True:
        for first, second in permutations((each for each in found if each.kind == "word"), 2):
            one, other = first.trait, second.trait
            phrase = one.count == other.count and joined_phrase(one.value, other.value)
            if phrase and sum(phrase in text for text in texts) >= one.count:
                break
        else:
            return [_trimmed(each, texts) if len(each.names) > 1 else each for each in found]
        stronger, weaker = sorted((first, second), key=found.index)
        trait = replace(stronger.trait, value=phrase, lift=min(one.lift, other.lift))
        whole = stronger._replace(trait=trait, words=phrase, names=first.names | second.names)
        found = [whole if each is stronger else each for each in found if each is not weaker]


def _trimmed(finding: Finding, texts: list[str]) -> Finding:
    phrase = without_strays(finding.words, texts, finding.trait.count)
    return finding._replace(trait=replace(finding.trait, value=phrase), words=phrase)
