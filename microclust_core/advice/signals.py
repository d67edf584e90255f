"""Find the ways in which the nodes of some labels are related, in up to three steps."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from microclust_core.advice import properties
from microclust_core.advice.subject import covering
from microclust_core.data.graphs.signals import crowd_size
from microclust_core.store.reading.sampling import Look, Pattern, Sample

_STEPS, _MOST_TRIED, _MOST_SIGNALS = 3, 40, 10
# A node only connects if this share of its like is reached by one source node.
_ALONE = 0.99
# With this share of all links at crowded items, a signal is better as a supporting one.
_CROWDED = 1 / 3


class Way(NamedTuple):
    """A signal that could be in the job."""

    name: str
    keys: dict[str, Any]
    """Its keys in the job file."""
    remark: str
    use: str
    """`ties`, `supporting`, or `left out`."""
    labels: tuple[str, ...] = ()
    """Of its items."""


class _Hop(NamedTuple):
    type: str
    forward: bool
    labels: tuple[str, ...]

    def __str__(self) -> str:
        arrow = "-[:{}]->" if self.forward else "<-[:{}]-"
        return f"{arrow.format(_name(self.type))}(:{'|'.join(map(_name, self.labels))})"


def find_ways(look: Look, shapes: Sequence[Pattern], labels: Sequence[str]) -> list[Way]:
    """By relationships, the most frequent first."""
    ways, open_paths, returning = list[Way](), list[tuple[_Hop, ...]]([()]), set[Any]()
    for _ in range(_STEPS):
        paths = [(*path, hop) for path in open_paths for hop in _hops(look, shapes, labels, path)]
        open_paths = []
        for path in paths[:_MOST_TRIED]:
            if not set(path[-1].labels) <= set(labels):
                way = _judged(look, labels, {"path": _text(path)}, path[-1].labels)
                goes_on = way.use == "connects" and any(_hops(look, shapes, labels, path))
                open_paths += [path] * goes_on
                ways += [way._replace(use="left out") if way.use == "connects" else way] * (
                    not goes_on
                )
            elif (steps := tuple(hop[:2] for hop in path)) not in returning:
                returning.add(tuple((name, not forward) for name, forward in reversed(steps)))
                ways.append(_between_nodes(path))
    too_far = f"nothing within {_STEPS} steps is shared"
    return ways + [Way("", {"path": _text(path)}, too_far, "left out") for path in open_paths]


def property_ways(
    look: Look, labels: Sequence[str], sample: Sample, *, any_name: bool
) -> Iterator[Way]:
    """Values that a few nodes share, such as a phone number."""
    for name in properties.shareable(sample, any_name=any_name)[:_MOST_SIGNALS]:
        way = _judged(look, labels, {"property": name}, (name,))
        if way.use == "ties":
            yield way._replace(labels=())


def named_apart(ways: Sequence[Way]) -> list[Way]:
    """Each with a name of its own, and no more of them than anyone would read."""
    taken, named = set[str](), []
    for way in ways:
        if way.use != "left out" and len(taken) == _MOST_SIGNALS:
            way = way._replace(use="left out", remark=f"{_MOST_SIGNALS} others are more frequent")
        name = next(
            n for n in (way.name, *(f"{way.name}_{at}" for at in range(2, 99))) if n not in taken
        )
        taken |= {name} if way.use != "left out" else set()
        named.append(way._replace(name=name))
    return named


def _hops(
    look: Look, shapes: Sequence[Pattern], subject: Sequence[str], path: tuple[_Hop, ...]
) -> Iterator[_Hop]:
    """From the end of a path, but not back the way that it came."""
    here, ends = path[-1].labels if path else subject, defaultdict(list)
    for shape in shapes:
        for forward, near, far in ((True, shape.start, shape.end), (False, shape.end, shape.start)):
            if not near.isdisjoint(here) and not (
                path and path[-1][:2] == (shape.type, not forward)
            ):
                ends[shape.type, forward, far.isdisjoint(subject)].append(far)
    for (name, forward, is_item), found in ends.items():
        own = [end & frozenset(subject) for end in found]
        yield _Hop(name, forward, tuple(covering(found if is_item else own, look.labels)))


def _between_nodes(path: tuple[_Hop, ...]) -> Way:
    if len(path) == 1:
        return Way(
            path[0].type.lower(), {"relationships": [path[0].type]}, "among these nodes", "ties"
        )
    through = path[0].labels[0]
    return Way(
        through.lower(), {"path": _text(path)}, f"each {through} connects two of them", "ties"
    )


def _judged(look: Look, labels: Sequence[str], keys: dict[str, Any], ends: tuple[str, ...]) -> Way:
    items, total = look.holders(labels, keys)
    name, crowd = ends[0].lower(), crowd_size(total)
    shared = {holders: count for holders, count in items.items() if holders > 1}
    crowded = {holders: count for holders, count in items.items() if holders > crowd}
    if (
        items.get(1, 0) >= _ALONE * sum(items.values())
        and ("path" in keys or not shared)
        and not crowded
    ):
        return Way(name, keys, "hardly any is shared by two nodes", "connects", ends)
    # What many have as their phone number is a placeholder, and says nothing about the others.
    is_personal = len(shared) > len(crowded) and properties.is_personal(keys.get("property", ""))
    if not is_personal and _links(crowded) >= _CROWDED * _links(shared) > 0:
        remark = f"crowded: one has {max(items):,} nodes, so it only strengthens ties"
        return Way(name, keys | {"supporting": True}, remark, "supporting", ends)
    return Way(
        name,
        keys,
        f"{sum(shared.values()):,} are shared, by up to {max(items):,} nodes",
        "ties",
        ends,
    )


def _links(items: Mapping[int, int]) -> int:
    return sum(holders * count for holders, count in items.items())


def _text(path: Sequence[_Hop]) -> str:
    return "".join(map(str, path))


def _name(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d]\w*", name) else "`" + name.replace("`", "``") + "`"
