"""A path from a clustered node, such as `<-[:FUNDED]-(round:Round)<-[:JOINED]-(:Investor)`.

It is parsed, and never pasted into a statement.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from microclust_core.data.errors import did_you_mean
from microclust_core.data.graphs.direction import Direction
from microclust_core.job.conditions import Condition, Filter

_NAME = r"(?:`(?:``|[^`])+`|[^\W\d]\w*)"
_INSIDE = rf"\s*(?P<{{0}}>{_NAME})?\s*(?::\s*(?P<{{1}}>{_NAME}(?:\s*\|\s*:?\s*{_NAME})*))?\s*"
_NODE = rf"\s*\({_INSIDE.format('node', 'labels')}\)\s*"
_STEP = re.compile(
    rf"\s*(?P<back><)?\s*-\s*(?:\[{_INSIDE.format('name', 'types')}(?P<length>\*[\d.\s]*)?\]\s*)?"
    rf"-\s*(?P<on>>)?{_NODE}"
)
_LONGEST = 12
_EXAMPLE = "<-[:FUNDED]-(round:Round)<-[:JOINED]-(:Investor)"
_TURNED: dict[Direction, Direction] = {"out": "in", "in": "out", "both": "both"}


class Step(NamedTuple):
    """A relationship of one of the `types`, and the node that it leads to, with any `labels`."""

    types: tuple[str, ...]
    direction: Direction
    labels: tuple[str, ...]
    on_relationship: tuple[Filter, ...] = ()
    on_node: tuple[Filter, ...] = ()


class Walk(NamedTuple):
    """What is read for each source node: the nodes at the end of the steps, or their property."""

    steps: tuple[Step, ...]
    property: str | None = None
    start: Step | None = None
    """Its labels and node conditions are asked of the source node itself."""

    def terms(self) -> list[object]:
        """Equal for two walks that reach the same nodes."""
        return [
            (
                set(types),
                direction,
                set(labels),
                *({(f.property, f.condition) for f in own} for own in filters),
            )
            for types, direction, labels, *filters in self.steps
        ]


def parse_path(text: str, where: Mapping[str, Condition], place: str = "where") -> tuple[Step, ...]:
    """`where` has conditions by a name in the path and a property, as in `round.date`."""
    steps, named, at = list[Step](), set[str](), 0
    if start := re.match(_NODE, text):
        at = start.end()
    while at < len(text) or not steps:
        if not (found := _STEP.match(text, at)):
            raise ValueError(_why_unreadable(text[at:]))
        names = [_unquoted(found[part] or "") for part in ("name", "node")]
        for name in (name for name in names if name):
            if name in named:
                raise ValueError(f"has the name {name!r} twice in its path. Rename one")
            named.add(name)
        steps += _steps_of(found, *(tuple(_filters(name, where, place)) for name in names))
        at = found.end()
    for key in (key for key in where if not any(key.startswith(f"{name}.") for name in named)):
        hint = did_you_mean(key.partition(".")[0], named)
        raise ValueError(
            f"has a condition on {key!r}, which starts with no name in its path.{hint} Name the "
            "node or relationship, as in (round:Round), and write round.date. For the clustered "
            "node itself, use source.where_node"
        )
    if len(steps) > _LONGEST:
        raise ValueError(f"has a path of more than {_LONGEST} steps. Shorten it")
    return tuple(steps)


def halves(steps: tuple[Step, ...]) -> tuple[Walk, Walk]:
    """From each end of a path between source nodes to its middle, so that no pairs are read."""
    middle = (len(steps) + 1) // 2
    back = (
        Step(
            step.types, _TURNED[step.direction], before.labels, step.on_relationship, before.on_node
        )
        for before, step in zip(steps[middle - 1 : -1], steps[middle:], strict=True)
    )
    return Walk(steps[:middle]), Walk(tuple(back)[::-1], start=steps[-1])


def _steps_of(
    found: re.Match[str], on_relationship: tuple[Filter, ...], on_node: tuple[Filter, ...]
) -> list[Step]:
    types, labels = (_names(found[part]) for part in ("types", "labels"))
    if not types:
        raise ValueError(
            "has a relationship without a type in its path, which would follow the job's own "
            "output too. Name its types, as in -[:SUPPLIES|OWNS]-"
        )
    if found["back"] and found["on"]:
        raise ValueError("has two arrowheads on one relationship. For either way, write none")
    bounds = set("".join((found["length"] or "*1").split())[1:].split(".."))
    if (
        len(bounds) > 1
        or not (length := bounds.pop()).isdecimal()
        or not 0 < int(length) <= _LONGEST
    ):
        raise ValueError(
            f"has the length {found['length'].strip()} in its path, but a path must have one fixed "
            "length, such as *2, and no unbounded one. Give each length a signal of its own"
        )
    direction: Direction = "in" if found["back"] else "out" if found["on"] else "both"
    between = Step(types, direction, (), on_relationship)
    return [*[between] * (int(length) - 1), between._replace(labels=labels, on_node=on_node)]


def _filters(name: str, where: Mapping[str, Condition], place: str) -> Iterator[Filter]:
    for key, condition in where.items():
        if name and key.startswith(f"{name}."):
            yield Filter(f"{place}.{key}", key.removeprefix(f"{name}."), condition)


def _names(text: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_unquoted, re.findall(_NAME, text or ""))))


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name


def _why_unreadable(rest: str) -> str:
    if re.search(r"\{[\d\s]*,?[\d\s]*\}|[)\]>-]\s*[+*]", rest):
        remedy = "A path must have one fixed length, and no unbounded one. Write its steps out"
    elif "{" in rest or re.search(r"(?i)\bWHERE\b", rest):
        remedy = "Put conditions under where, as in `round.date: {min: 2010-01-01}`"
    else:
        remedy = f"Write relationships and nodes in turn, with labels as A or A|B: {_EXAMPLE}"
    return f"has a path that cannot be read from {rest[:40]!r} on. {remedy}"
