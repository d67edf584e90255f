"""Choose what to cluster, from the shapes of a database's relationships."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from microclust_core.store.reading.sampling import Pattern

MANY_TYPES = 20
"""With this many, the types are those of a knowledge graph, and more will come."""

# Nodes are clustered by their own relationships if those are this share of all that they have.
_OWN_SHARE = 0.2
# A knowledge graph is one label's if at most this share of its types also occur elsewhere.
_OTHER_TYPES = 0.2
# Items of which each is in this share of the records, on average, tell none apart.
_COMMON_SHARE = 0.5
# Shapes alone cannot tell a round that has one company from a company that has one city.
_EVENTS = re.compile(
    r"(?i)round|payment|order|transact|transfer|invoice|purchase|deal|event|session|visit|review|rating|line"
)
_FIRMS = re.compile(r"(?i)compan|organi[sz]ation|firm|business|start_?up")
_ACTORS = re.compile(r"(?i)customer|client|account|user|person|member")


class ProposedSource(NamedTuple):
    labels: list[str]
    types: list[str]
    items: list[str]
    """The labels of the items, if the nodes are to be clustered as records."""


def choose_labels(shapes: Sequence[Pattern], sizes: Mapping[str, int]) -> list[str]:
    """`sizes` counts the nodes of each label. Events, such as payments, are never the subject."""
    labels, events = _labels_to_cluster(shapes, sizes), _events(shapes, sizes)
    if _within(shapes, labels) and events.isdisjoint(labels):
        return labels
    beside = {
        label for s in shapes if not events.isdisjoint(s.start | s.end) for label in s.start | s.end
    } - events
    others = sorted(
        beside or sizes,
        key=lambda label: (
            not _FIRMS.search(label),
            not _ACTORS.search(label),
            -sizes.get(label, 0),
            label,
        ),
    )
    firms = [
        label
        for label in sizes
        if _FIRMS.search(label) and any(label in s.start | s.end for s in shapes)
    ]
    return others[:1] if beside else firms[:1] or labels or others[:1]


def other_subjects(
    shapes: Sequence[Pattern], sizes: Mapping[str, int], chosen: Collection[str]
) -> list[str]:
    """The labels that have enough nodes and relationships of their own to be clustered instead."""
    events, least = _events(shapes, sizes), max(sizes[label] for label in chosen) / 20
    same = {
        label
        for s in shapes
        for end in (s.start, s.end)
        if not end.isdisjoint(chosen)
        for label in end
    }
    linked = {label for shape in shapes for label in shape.start | shape.end} - events - same
    return [label for label, size in sizes.items() if label in linked and size >= max(least, 3)]


def lack_a_common_label(sizes: Mapping[str, int]) -> bool:
    """As where each node's only label is its name."""
    return (
        len(sizes) > 3
        and 2 * sum(size == 1 for size in sizes.values()) > len(sizes)
        and 2 * max(sizes.values()) < sum(sizes.values())
        and max(sizes.values()) < len(sizes)
    )


def _events(shapes: Sequence[Pattern], sizes: Mapping[str, int]) -> set[str]:
    """Those named so that join two kinds of node, and any that join exactly two of one kind."""
    events = set()
    for label, size in sizes.items():
        own = [
            (s.end if label in s.start else s.start, s.number)
            for s in shapes
            if (label in s.start) != (label in s.end)
        ]
        once = [far for far, number in own if abs(number - size) <= size / 20]
        if len(set(once)) < len(once) or (once and len(own) > 1 and _EVENTS.search(label)):
            events.add(label)
    return {label for label in events if not (_FIRMS.search(label) or _ACTORS.search(label))}


def plain_source(
    shapes: Sequence[Pattern], sizes: Mapping[str, int], labels: list[str]
) -> ProposedSource | None:
    """With one kind of relation. None if the labels have no relationship."""
    if _has_own_graph(shapes, labels) or len(_types(_within(shapes, labels))) >= MANY_TYPES:
        return ProposedSource(labels, _types(_within(shapes, labels)), [])
    return _as_records(shapes, sizes, labels)


def _labels_to_cluster(shapes: Sequence[Pattern], sizes: Mapping[str, int]) -> list[str]:
    own = {label: _within(shapes, [label]) for label in sizes}
    # Of labels that have the same relationships, the one with the fewest other nodes comes first.
    ranked = sorted(sizes, key=lambda label: (-_total(own[label]), sizes[label], label))
    if (type_count := len(_types(shapes))) >= MANY_TYPES:
        for label in ranked:
            if len(_types(set(shapes) - set(own[label]))) <= _OTHER_TYPES * type_count:
                return [label]
        return covering([s.start for s in shapes] + [s.end for s in shapes], sizes)
    if graphs := [label for label in ranked if _has_own_graph(shapes, [label])]:
        return _with_their_like(shapes, graphs[0], ranked)
    if ranked and own[ranked[0]]:
        labels = _with_their_like(shapes, ranked[0], ranked)
        if _has_own_graph(shapes, labels):
            return labels
    starts = Counter[str]()
    for shape in shapes:
        starts.update(dict.fromkeys(shape.start - shape.end, shape.number))
    most_linked = sorted(starts, key=lambda label: (-starts[label], sizes.get(label, 0), label))
    return most_linked[:1] or ranked[:1]


def _with_their_like(shapes: Sequence[Pattern], first: str, ranked: list[str]) -> list[str]:
    """Add the labels that take part in the same types, among themselves and with the first."""
    labels, types = [first], set(_types(_within(shapes, [first])))
    typed = [shape for shape in shapes if shape.type in types]
    for label in ranked:
        alone, before = _within(typed, [label]), _within(typed, labels)
        if alone and len(_within(typed, [*labels, label])) > len({*alone, *before}):
            labels.append(label)
    return labels


def _has_own_graph(shapes: Sequence[Pattern], labels: list[str]) -> bool:
    touching = [s for s in shapes if not (s.start.isdisjoint(labels) and s.end.isdisjoint(labels))]
    own = _total(_within(shapes, labels))
    return own > 0 and own >= _OWN_SHARE * _total(touching)


def _as_records(
    shapes: Sequence[Pattern], sizes: Mapping[str, int], labels: list[str]
) -> ProposedSource | None:
    outward = [s for s in shapes if s.start.isdisjoint(labels) != s.end.isdisjoint(labels)]
    far = {shape: shape.end if shape.end.isdisjoint(labels) else shape.start for shape in outward}
    records = sum(sizes[label] for label in labels)

    def tells_apart(label: str) -> bool:
        """The one country that all accounts are in is no evidence."""
        links = _total(shape for shape in outward if label in far[shape])
        return links <= _COMMON_SHARE * records * sizes.get(label, 1)

    items = covering(list(far.values()), sizes)
    items = [label for label in items if tells_apart(label)] or items
    types = _types(shape for shape in outward if not far[shape].isdisjoint(items))
    return ProposedSource(labels, types, items) if items else None


def covering(ends: list[frozenset[str]], sizes: Mapping[str, int]) -> list[str]:
    """Few labels of which each of these nodes has one."""
    labels: list[str] = []
    while left := {end for end in ends if end.isdisjoint(labels)}:
        counts = Counter(label for end in left for label in end)
        labels.append(min(counts, key=lambda label: (-counts[label], -sizes.get(label, 0), label)))
    return labels


def _within(shapes: Iterable[Pattern], labels: Collection[str]) -> list[Pattern]:
    return [s for s in shapes if not (s.start.isdisjoint(labels) or s.end.isdisjoint(labels))]


def _types(shapes: Iterable[Pattern]) -> list[str]:
    return sorted({shape.type for shape in shapes})


def _total(shapes: Iterable[Pattern]) -> int:
    return sum(shape.number for shape in shapes)
