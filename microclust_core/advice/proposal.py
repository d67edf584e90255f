"""Write a commented job for a database."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, chain, count, islice
from typing import Any, NamedTuple

import yaml

from microclust_core.advice import properties
from microclust_core.advice.signals import Way, find_ways, named_apart, property_ways
from microclust_core.advice.subject import (
    MANY_TYPES,
    ProposedSource,
    choose_labels,
    lack_a_common_label,
    other_subjects,
    plain_source,
)
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.job.output import Output
from microclust_core.job.source import EVERY_TYPE
from microclust_core.job.source_parts import RecordSource
from microclust_core.store.database.sessions import Database
from microclust_core.store.reading.checks.names import unknown_name
from microclust_core.store.reading.sampling import Look, Pattern, Sample

_LISTED = 12
_HINTS, _DESCRIBED = 5, 3
# Records that share an item are compared. Beyond this many such pairs, common items are left out.
_PAIRS_PER_LINK, _LEAST_PAIRS = 30, 1_000_000


class Proposal(NamedTuple):
    text: str
    generates_keys: bool
    other_subjects: Sequence[str] = ()


def propose(database: Database, labels: Sequence[str] = (), name: str | None = None) -> Proposal:
    """`labels` are those to cluster, if the user chose. `name` is a wish for the job's."""
    look = Look(database)
    for label in (label for label in labels if label not in look.labels):
        raise InputError(unknown_name("label", label, list(look.labels)))
    shapes = look.shapes() if look.types else []
    if not labels and lack_a_common_label(look.labels):
        raise InputError(
            f"The nodes have no common label: most of the {len(look.labels):,} labels, such as "
            f"{list(look.labels)[-1]}, are on one node each. Add one label to all the nodes that "
            "you want to cluster, as with `MATCH (n) SET n:Entity`, and run this again."
        )
    chosen = list(dict.fromkeys(labels)) or choose_labels(shapes, look.labels)
    subject, samples = plain_source(shapes, look.labels, chosen), look.node_samples(chosen)
    ways = _ways(look, shapes, chosen, list(chain(*samples.values())))
    if not any(way.use == "ties" for way in ways) and subject is None:
        raise InputError(_why_nothing(look, labels))
    combines = subject is None or _need_signals(ways)
    others = [] if labels else other_subjects(shapes, look.labels, chosen)[:_HINTS]
    key, display = properties.choose_key(look, samples), properties.choose_display(samples)
    lines = [
        *_overview(look, shapes),
        f"name: {_flow(_free_name(name or chosen[0].lower(), look.jobs()))}",
        "source:",
        _line("label", chosen, "for others: microclust init --label LABEL"),
        *(
            _printable(f"  # The subject could also be {label}: microclust init --label {label}")
            for label in others
        ),
        _line("key", key.properties, key.remark),
    ]
    if key.generated:
        lines.append(
            _line("generate_key", True, "refresh WRITES a UUID to the nodes that lack one")
        )
    if display:
        lines.append(_line("display", display, "clusters are named by this"))
    traits: list[Any] = properties.categories(list(chain(*samples.values())))[:_DESCRIBED]
    if combines:
        traits = [
            name for name in traits if not any(way.keys.get("property") == name for way in ways)
        ]
        crowded = (way for way in ways if way.use == "supporting")
        traits += [{"path": way.keys["path"], "as": way.name} for way in crowded][:_DESCRIBED]
        lines.append(_line("describe", traits or True, "titles name these, and the signals' items"))
    elif traits:
        lines.append("  # " + _line("describe", traits, "to title clusters by").lstrip())
    for tenant in properties.tenants(list(chain(*samples.values())))[:1]:
        lines.append("  # " + _line("partition_by", tenant, "to cluster each on its own").lstrip())
    lines += _relationships(look, subject) if subject and not combines else _signals(ways)
    lines += (
        f"  # Left out {_flow(way.keys)}: {_printable(way.remark)}."
        for way in ways
        if way.use == "left out"
    )
    lines += _output(look, places=combines)
    return Proposal("\n".join(lines) + "\n", key.generated, others)


def _ways(look: Look, shapes: Sequence[Pattern], labels: list[str], sample: Sample) -> list[Way]:
    """The many types of a knowledge graph are one relation, and are not gone through."""
    if not labels or len(look.types) >= MANY_TYPES:
        return []
    ways = find_ways(look, shapes, labels)
    any_name = not any(way.use == "ties" for way in ways)
    return named_apart([*ways, *property_ways(look, labels, sample, any_name=any_name)])


def _need_signals(ways: Sequence[Way]) -> bool:
    """Unless there are only the relationships among the nodes."""
    used = [way for way in ways if way.use != "left out"]
    return any(way.use == "ties" for way in used) and not all(
        "relationships" in way.keys for way in used
    )


def _signals(ways: Sequence[Way]) -> Iterator[str]:
    yield "  signals:  # each one's importance is chosen, unless you add one, such as importance: 2"
    for way in (way for way in ways if way.use != "left out"):
        yield "  " + _line(_flow(way.name), way.keys, way.remark)


def _why_nothing(look: Look, labels: Sequence[str]) -> str:
    if not look.labels:
        return "The database has no labelled node. Load a graph first, or check NEO4J_DATABASE."
    whose = f"The {' and '.join(labels)} nodes" if labels else "The database's labelled nodes"
    return (
        f"{whose} have no relationship to cluster them by. If they hold lists of items, write a "
        "job with `records: {property: NAME}`, and for embeddings with `vectors: {property: NAME}`."
    )


def _overview(look: Look, shapes: Sequence[Pattern]) -> Iterator[str]:
    yield "# `microclust check` says what this job would read, and `microclust refresh` runs it."
    yield "#"
    yield "# The database's nodes:"
    yield from _counted([(_node([label]), n) for label, n in look.labels.items()], "label")
    if len(look.types) >= MANY_TYPES:
        yield "# Its relationships:"
        yield from _counted([(f"[:{name}]", n) for name, n in look.types.items()], "type")
        return
    yield "# Its relationships, as estimated from a sample:" if shapes else "# No relationships."
    patterns = [(f"{_node(s.start)}-[:{s.type}]->{_node(s.end)}", s.number) for s in shapes]
    yield from _counted(patterns, "shape")


def _counted(rows: list[tuple[str, int]], noun: str) -> Iterator[str]:
    yield from (f"#   {number:>11,}  {_printable(text)}" for text, number in rows[:_LISTED])
    if len(rows) > _LISTED:
        yield f"#   ... and {counted(len(rows) - _LISTED, f'more {noun}')}"


def _relationships(look: Look, subject: ProposedSource) -> Iterator[str]:
    types, remark = subject.types, "those among these nodes"
    if len(types) >= MANY_TYPES or len(look.types) >= MANY_TYPES > len(look.types) - len(types):
        types, remark = [EVERY_TYPE], "every type, but for what any job writes"
    source: dict[str, Any] = {"label": tuple(subject.labels), "relationships": tuple(types)}
    if subject.items:
        records = RecordSource(relationships=tuple(types), label=tuple(subject.items))
        source |= {"relationships": None, "records": records}
        yield "  records:  # two nodes are alike if they lead to many of the same items"
        yield "  " + _line("relationships", types)
        yield "  " + _line("label", subject.items, "the items")
        if most := _most_frequent(look.degrees(subject.items, types)):
            similarity = {"min_common": 2, "max_frequency": most}
            yield "  " + _line("similarity", similarity, "commoner items would make all alike")
    else:
        yield _line("relationships", types, remark)
    hints = list(islice(properties.conditions(look.relationship_sample(**source)), _HINTS))
    weights = [name for name, _, remark in hints if remark.startswith(properties.LIKELY_WEIGHT)]
    if subject.items:
        yield "    # two_sided: true  # in place of similarity: clusters that hold the items too"
    else:
        yield "  # direction: out  # to compare nodes only by where their relationships lead"
        yield from (f"  # weight: {_flow(name)}  # to let it count" for name in weights[:1])
    if hints:
        yield "  # where:  # to keep only some of the relationships"
    for name, condition, remark in hints:
        yield f"  #   {_flow(name)}: {condition}  # {_printable(remark)}"


def _most_frequent(degrees: Mapping[int, int]) -> int | None:
    """The most records that an item may be in, if there must be a bound."""
    budget = max(_PAIRS_PER_LINK * sum(d * n for d, n in degrees.items()), _LEAST_PAIRS)
    pairs = list(accumulate(degree * (degree - 1) // 2 * n for degree, n in degrees.items()))
    fitting = [degree for degree, total in zip(degrees, pairs, strict=True) if total <= budget]
    return max(fitting) if 1 < max(fitting, default=0) < max(degrees) else None


def _output(look: Look, *, places: bool) -> Iterator[str]:
    """Other names, where the user's own data has the usual ones, and what else there could be."""
    taken = {*look.labels, *look.types}
    names = {
        key: _free_name(name, taken) for key, name in Output().model_dump().items() if name in taken
    }
    yield "# clustering: {levels: auto}  # to add coarser groups above the clusters"
    yield "output:  # the usual names are in use" if names else "output:" if places else "# output:"
    yield from (_line(key, name) for key, name in names.items())
    for key, name, remark in (
        ("near_type", _free_name("NEAR_CLUSTER", taken), "a place for the nodes in no cluster"),
        ("node_property", "peerGroup", "refresh WRITES each node's best cluster id there"),
    ):
        line = _line(key, name, remark)
        if places and key == "near_type":
            yield line
        else:
            yield f"  # {line.lstrip()}" if names or places else f"# {line}"


def _free_name(wish: str, taken: Any) -> str:
    names = chain([wish[:190]], (f"{wish[:190]}_{number}" for number in count(2)))
    return next(name for name in names if name not in taken)


def _line(key: str, value: Any, remark: str = "") -> str:
    return f"  {key}: {_flow(value)}" + (f"  # {_printable(remark)}" if remark else "")


def _flow(value: Any) -> str:
    """YAML on one line, with a list of one as that one."""
    if isinstance(value, list | tuple):
        return _flow(value[0]) if len(value) == 1 else f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(v)}" for k, v in value.items()) + "}"
    if not isinstance(value, str):
        return json.dumps(value)
    if re.fullmatch(r"[^\W\d][\w-]*", value) and yaml.safe_load(value) == value:
        return value
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=10**6).strip()


def _node(labels: Any) -> str:
    return f"(:{':'.join(sorted(labels))})"


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text)
