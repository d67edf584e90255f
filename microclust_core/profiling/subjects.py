"""What is found of each cluster, before it has a title."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice, permutations
from operator import indexOf
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from microclust_core.data.arrays import Counts, Key, Rows
from microclust_core.data.cells import text_of
from microclust_core.data.results.profile import Trait
from microclust_core.profiling.features import Column, Kind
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
    members: list[Key]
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


def findings_in(column: Column, members: Rows, columns: int) -> Iterator[tuple[int, list[Finding]]]:
    """The clusters that have some, by their number. `columns` are tested in all."""
    for number, counts in groupby(_counts(column, members, columns), lambda each: each.cluster):
        own = members.row(number).tolist()
        found = [_finding(column, own, each) for each in islice(counts, _KEPT)]
        yield number, _in_phrases(found, column, own)


def _counts(column: Column, members: Rows, columns: int) -> Iterator[_Count]:
    """Those that are significant or nearly so: by cluster, and then the strongest first."""
    total, width = int(column.known.sum()), len(column.features)
    holders = np.bincount(column.held.items, minlength=width)
    sizes, inside = members.sums(column.known[members.items]), _matrix(members, len(column.known))
    counts = (inside @ _matrix(column.held, width)).tocoo()
    size, kinds = sizes[counts.row], np.array([each.kind for each in column.features])[counts.col]
    lift = counts.data * total / (holders[counts.col] * size)
    tested = are_tested(counts.data, size) & (lift > np.where(kinds == "word", _LEAST_WORD_LIFT, 1))
    every = counts.row, counts.col, counts.data, size, lift, kinds
    cluster, feature, count, size, lift, kinds = (each[tested] for each in every)
    p, least = p_values(count, size, holders[feature], total), np.ones(len(sizes))
    np.minimum.at(least, cluster, p)
    bar, telling = verdict_on(least, sizes, holders, total, columns)
    common = telling & (kinds == "value") & (2 * holders[feature] <= total)
    common &= (count >= _LINGERING * size) & (3 * count >= members.lengths()[cluster])
    kept = np.flatnonzero(((p <= _SLACK * bar) & (bar > 0)) | common)
    # A partner that is a member too says less than one outside, and the name has those already.
    own_partner = np.zeros(len(p), np.bool_)
    if len(kept) and kinds[0] == "partner":
        own_partner[kept] = inside[cluster[kept], feature[kept]] > 0
    # Sums in another order differ in their last digits.
    order = feature, -count, np.round(np.log(p.clip(1e-300)), 6), own_partner, cluster
    kept = kept[np.lexsort([each[kept] for each in order])]
    fields = cluster, feature, count, size, lift, p, (p <= bar) & (bar > 0), common, own_partner
    return map(_Count, *(each[kept].tolist() for each in fields))


def _finding(column: Column, members: list[int], count: _Count) -> Finding:
    feature, share, lift = column.features[count.feature], count.having / count.size, count.lift
    figures = count.having, count.size, round(share, 3), float(f"{lift:.2g}"), count.significant
    trait = Trait(column.name, feature.value, *figures)
    held = (count.feature in column.held.row(vertex).tolist() for vertex in members)
    words = feature.words
    if feature.kind == "signal":
        is_named = words.casefold().startswith(f"{column.name.casefold()} ")
        words = f"{column.name}: " * (not is_named) + f"{words} ({count.having} of {count.size})"
    # Its share is among those who have the property at all, and they may be few.
    is_rare = _FEW * count.having < len(members)
    return Finding(
        trait,
        feature.kind,
        "" if count.own_partner or is_rare else words,
        frozenset([feature.name]),
        count.p,
        mostly=count.common and share > 0.5,
        example=0 if count.own_partner else indexOf(held, True),
        lacking=_lacking(column, count.feature, members) if _defines(trait, len(members)) else (),
    )


def _matrix(rows: Rows, width: int) -> Any:
    ones: Counts = np.ones(len(rows.items), np.int64)
    return csr_array((ones, rows.items.astype(np.int64), rows.starts), (rows.row_count, width))


def _defines(trait: Trait, size: int) -> bool:
    return trait.significant and trait.share >= _DEFINING and _LEAST_DEFINING <= trait.count < size


def _lacking(column: Column, at: int, members: list[int]) -> tuple[tuple[int, str], ...]:
    """A number differs if it is on the other side of the median. No text has to hold a word."""
    feature = column.features[at]
    if feature.kind == "word" or not column.cells:
        return ()

    def differs(vertex: int) -> bool:
        if feature.kind != "band" or not column.known[vertex]:
            return at not in column.held.row(vertex).tolist()
        return feature.opposite is not None and bool(feature.opposite[vertex])

    return tuple(
        (place, text_of(column.cells[vertex])[:_LONGEST_VALUE])
        for place, vertex in enumerate(members)
        if differs(vertex)
    )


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
