"""Count what each condition removes, and find the values that it cannot be tried on.

Only what would otherwise be the job's counts: a relationship to another label, or one that another
condition removes, may hold anything.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from microclust_core.data.errors import did_you_mean
from microclust_core.data.runs.run import Partition
from microclust_core.job.conditions import Filter
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings
from microclust_core.store.statements.conditions import SMALLEST_EPOCH


class _Group(NamedTuple):
    """Nodes or relationships of which all conditions say the same."""

    partition: Partition
    names: list[str]
    """Their labels, or their type."""
    verdicts: list[str | None]
    small: list[bool | None]
    number: int
    example: Any


@dataclass(frozen=True)
class Survey:
    """Of the nodes, or of the relationships."""

    noun: str
    filters: Sequence[Filter]
    groups: Sequence[_Group]

    def kept(self) -> Counter[tuple[str, ...]]:
        """What meets every condition, by labels or type."""
        kept = Counter[tuple[str, ...]]()
        for group in self.groups:
            if not any(self._removes(at, group) for at in range(len(self.filters))):
                kept[tuple(group.names)] += group.number
        return kept

    def removals(self) -> Iterator[tuple[Filter, int, int]]:
        """Each condition, with how many it is tried on, and how many of those fail it."""
        for at, each in enumerate(self.filters):
            tried = [group for group in self.groups if group.verdicts[at]]
            yield each, _total(tried), _total([g for g in tried if self._removes(at, g)])

    def undecided(self, at: int) -> list[_Group]:
        """What a condition is tried on, and no other removes for a good reason."""
        others = [other for other in range(len(self.filters)) if other != at]
        return [
            group
            for group in self.groups
            if group.verdicts[at]
            and not any(self._removes(o, group) and group.verdicts[o] != "unfit" for o in others)
        ]

    def _removes(self, at: int, group: _Group) -> bool:
        verdict, takes_null = group.verdicts[at], self.filters[at].condition.takes_null
        return verdict in ("dropped", "unfit") or (verdict == "missing" and not takes_null)


def survey(store: JobStore, noun: str, *, always: bool = False) -> Survey:
    """Of each "node" or "relationship". With no condition, nothing is read unless `always`."""
    source = store.job.source
    filters = source.node_filters if noun == "node" else source.relationship_filters
    if not (filters or always) or (noun != "node" and not source.followed):
        return Survey(noun, filters, [])
    rows = store.read(
        f"source/{noun}_verdicts",
        properties=[each.property for each in filters],
        dated=[each.condition.holds_dates for each in filters],
        small=SMALLEST_EPOCH,
    )
    undated = [None] * len(filters)
    groups = [_Group._make((row | {"small": row["small"] or undated}).values()) for row in rows]
    placed = [group for group in groups if group.partition is not None or not source.partition_by]
    return Survey(noun, filters, placed)


def judge(store: JobStore, found: Survey, properties: list[str], findings: Findings) -> None:
    for at in range(len(found.filters)):
        _judge_absence(store, found, at, properties, findings)
        _judge_values(found, at, findings)


def _judge_absence(
    store: JobStore, found: Survey, at: int, properties: list[str], findings: Findings
) -> None:
    (place, name, condition, only), noun = found.filters[at], found.noun
    tried = [group for group in found.groups if group.verdicts[at]]
    having = [group for group in tried if group.verdicts[at] != "missing"]
    if tried and not having:
        whose = f"{only} {noun}" if only else f"source {noun}"
        absent = f"No {whose} has the property {name!r}.{did_you_mean(name, properties)}"
        if condition.takes_null:
            findings.warn(f"{absent} So {place} removes nothing.")
        elif store.scope.partitions is not None and name in properties:
            findings.warn(f"{absent} So {place} leaves none in these partitions.")
        else:
            findings.refuse(f"{absent} Correct it under {place.removesuffix('.' + name)}.")
    elif not condition.takes_null:
        source = store.job.source
        names = sorted({name for group in tried for name in group.names})
        names = [name for name in names if noun != "node" or name in source.label]
        bare = [name for name in names if not any(name in group.names for group in having)]
        lacking = [group for group in found.undecided(at) if group.verdicts[at] == "missing"]
        if bare and only is None:
            section = "label" if noun == "node" else source.place_of_types.removeprefix("source.")
            every = noun != "node" and "*" in source.followed
            form = _by_name(found.filters[at], names, bare, every)
            findings.warn(
                f"{place} leaves out every {_some(bare)} {noun}, since none has the property "
                f"{name!r}. To keep them, put the condition under its "
                f"{'label' if noun == 'node' else 'type'} instead: {section}: {form}"
            )
        elif lacking and condition.is_null is None:
            findings.warn(
                f"Source {noun}s without the property {name!r} are left out: {_total(lacking):,}."
            )


def _by_name(each: Filter, names: list[str], bare: list[str], every: bool) -> str:
    where = f"{{where: {{{_scalar(each.property)}: {each.condition}}}}}"
    shown = {
        name: "{}" if name in bare else where for name in names if not (every and name in bare)
    }
    pairs = (
        f"{_scalar(name)}: {form}"
        for name, form in (shown | {"*": "{}"} if every else shown).items()
    )
    return "{" + ", ".join(pairs) + "}"


def _scalar(name: str) -> str:
    return name if name.isidentifier() else json.dumps(name, ensure_ascii=False)


def _some(names: list[str]) -> str:
    return " and ".join(names) if len(names) <= 3 else f"{names[0]}, {names[1]} and other such"


def _judge_values(found: Survey, at: int, findings: Findings) -> None:
    each = found.filters[at]
    strict = each.condition.is_range or each.condition.holds_dates
    by_partition: dict[Partition, list[_Group]] = {}
    for group in found.groups:
        by_partition.setdefault(group.partition, []).append(group)
    for partition, groups in by_partition.items():
        # Small numbers are times around 1970 only in the company of larger ones.
        too_small = not any(group.small[at] is False for group in groups)
        unfit = [
            group
            for group in replace(found, groups=groups).undecided(at)
            if group.verdicts[at] == "unfit" or (too_small and group.small[at])
        ]
        if not unfit:
            continue
        text = _describe_unfit(found.noun, each, at, unfit)
        if strict or not any(group.verdicts[at] in ("kept", "dropped") for group in groups):
            findings.refuse(text, partition)
        else:
            findings.warn(f"{text} They are left out.", partition)


def _describe_unfit(noun: str, each: Filter, at: int, groups: list[_Group]) -> str:
    group = min(groups, key=lambda group: repr(group.example))
    (who, values), count, condition = group.example, _total(groups), each.condition
    value, kind = values[at], ":".join(group.names)
    subject = f"{kind} {noun} " + " to ".join(
        repr(name) if name is not None else "without a name" for name in who
    )
    subject = subject.replace(f"{noun} ", f"{noun} from ", 1) if len(who) > 1 else subject
    shown = f"the date {value}" if hasattr(value, "iso_format") else f"{value!r:.60}"
    remedy = "Correct the value, or leave it out by another condition."
    if condition.holds_dates:
        wanted = "dates"
        remedy += (
            " A date is a date, ISO text such as 2025-01-31, or epoch seconds or milliseconds."
        )
        if group.small[at]:
            remedy = "That is no time since 1970. For years or days as numbers, give number bounds."
    elif condition.is_range:
        wanted = "numbers"
    else:
        wanted = f"{condition.wanted[0]!r}"
        remedy = "Write it in the job as the database has it: text in quotes, a number without."
    if isinstance(value, list):
        remedy = "A condition cannot look into a list. Use source.query."
    more = f", and {count - 1:,} more cannot be compared either" if count > 1 else ""
    return (
        f"{each.place.removesuffix('.' + each.property)} compares {each.property!r} with {wanted}, "
        f"but the {subject} has {shown}{more}. {remedy}"
    )


def _total(groups: Sequence[_Group]) -> int:
    return sum(group.number for group in groups)
