"""Run a job's own source query, once it is clear that it only reads, and not the job's output."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from neo4j.graph import Node

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing, counted
from microclust_core.data.runs.run import Partition
from microclust_core.job.job import Job
from microclust_core.job.output import OWN_LABELS, Output
from microclust_core.job.source import Source
from microclust_core.store.database.sessions import Row, Transaction
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings

_RETURN_NODES = "Return the nodes themselves, as in `RETURN a AS source, b AS target`."
_TOKENS = re.compile(
    r"""//[^\n]*|/\*.*?\*/|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?P<name>`(?:``|[^`])*`|\w+)""",
    re.DOTALL,
)
_RELATIONSHIPS = re.compile(r"\)\s*<?\s*-\s*(?:\[(?P<inside>.*?)\]\s*)?-\s*>?\s*[({*+]", re.DOTALL)
_NAMED_TYPES = re.compile(
    r"\s*\w*\s*(?::|\bIS\b)[\w\s|:()]+(?:$|[*{]|\$\w|\bWHERE\b)", re.IGNORECASE
)


class _Handle(NamedTuple):
    """A node that the query returned, as opposed to a key."""

    element_id: str


_End = str | int | _Handle


class _Pairs(NamedTuple):
    columns: list[str]
    targets: dict[_End, list[_End]]
    """By source."""
    weights: dict[_End, list[Any]]
    """In step with the targets, in a job that has weights."""


def read_by_query(store: JobStore, findings: Findings) -> list[Row]:
    """The source nodes with the query's pairs as links, in rows like those of source/edges."""
    source, whole = store.job.source, store.within(None)
    query = (source.query or "").strip().removesuffix(";")
    refuse_reading_output(query, store.job.output)
    statement, parameters = whole.bound("source/nodes")

    def read(transaction: Transaction) -> tuple[_Pairs, set[_End], list[Row]]:
        pairs = _pairs(transaction, query, source, store.query_parameters)
        ends = {*pairs.targets, *chain.from_iterable(pairs.targets.values())}
        return pairs, ends, transaction.run(statement, parameters)

    pairs, ends, rows = store.database.transact(read, write=False)
    if "weight" in pairs.columns and source.weight is None and not source.units:
        findings.warn("source.query returns a weight, which counts only with `weight: weight`.")
    _tell_of_strangers(store.job, pairs, ends, rows, findings)
    _refuse_shared_keys(source, ends, rows)
    chosen = [row for row in rows if row["chosen"]]
    known: dict[Partition, dict[_End, Any]] = defaultdict(dict)
    for row in chosen:
        known[row["partition"]].update(_names(row))
    for row in chosen:
        key_of, targets = known[row["partition"]], _by_node(row, pairs.targets)
        if not source.units:
            row["links"] = [[key_of[end] for end in some if end in key_of] for some in targets]
            continue
        row["links"] = [
            [(key_of[end], weight) for end, weight in zip(*some, strict=True) if end in key_of]
            for some in zip(targets, _by_node(row, pairs.weights), strict=True)
        ]
    return chosen


def _by_node(row: Row, by_end: dict[_End, list[Any]]) -> list[list[Any]]:
    """For each node of a row, what the query gave under its key or the node itself."""
    found = [by_end.get(key, []) if _is_key(key) else [] for key in row["keys"]]
    for at, handle in enumerate(row["handles"]):
        found[at] = found[at] + by_end.get(_Handle(handle), [])
    return found


def names_in(query: str) -> Iterator[str]:
    """Its words and quoted names, outside comments and texts."""
    return (_unquoted(token["name"]) for token in _TOKENS.finditer(query) if token["name"])


def parameters_of(query: str) -> set[str]:
    starts = (token for token in _TOKENS.finditer(query) if query[: token.start()].endswith("$"))
    return {_unquoted(token["name"]) for token in starts if token["name"]}


def refuse_reading_output(query: str, output: Output) -> None:
    """Refuse a query that names the output, or has a pattern that any relationship would match."""
    if own := {output.cluster_label, *output.types, *OWN_LABELS} & set(names_in(query)):
        raise InputError(
            f"source.query would read the job's own output, {min(own)}. Take it out of the query, "
            "or choose another name under output."
        )

    def simplify(token: re.Match[str]) -> str:
        name = _unquoted(token["name"] or " ")
        return name if name.isidentifier() or not token["name"] else "x"

    for pattern in _RELATIONSHIPS.finditer(_TOKENS.sub(simplify, query)):
        if not _NAMED_TYPES.match(pattern["inside"] or ""):
            raise InputError(
                "source.query has a relationship pattern that does not name its types, so it "
                "would read the job's own output too. Name them, as in (a)-[:SUPPLIES|OWNS]-(b)."
            )


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name


def _pairs(
    transaction: Transaction, query: str, source: Source, parameters: dict[str, Any]
) -> _Pairs:
    explained = transaction.stream(f"EXPLAIN {query}", parameters)
    columns = explained.keys()
    if explained.consume().query_type != "r":
        raise InputError("source.query must only read, but it writes. Take the writes out.")
    if not {"source", "target"} <= set(columns):
        raise InputError(
            "source.query must return the columns source and target, as in `RETURN a.id AS "
            f"source, b.id AS target`, but it returns {', '.join(columns) or 'none'}."
        )
    if source.amount and source.amount not in columns:
        raise InputError(
            f"source.{'weight' if source.weight else 'distance'} names the column "
            f"{source.amount!r}, but source.query returns {', '.join(columns)}. Return it too, "
            f"as in `r.amount AS {source.amount}`."
        )
    # A node is far slower to read than its key, so it is only for where a key will not do.
    is_narrowed = source.partition_by or source.node_filters
    takes_nodes = bool(is_narrowed or source.generate_key or not source.identity.plain)

    def end(value: Any) -> _End:
        if type(value) is str or type(value) is int:
            return value
        if takes_nodes and isinstance(value, Node):
            return _Handle(value.element_id)
        raise _no_key(value, takes_nodes)

    at_source, at_target = columns.index("source"), columns.index("target")
    pairs = _Pairs(list(columns), defaultdict(list), defaultdict(list))
    weighted = bool(source.units)
    for record in transaction.stream(query, parameters):
        found = record[at_target]
        targets = found if isinstance(found, list) else [found]
        pairs.targets[start := end(record[at_source])].extend(map(end, targets))
        if weighted:
            weight = record[source.amount] if source.amount else 1
            pairs.weights[start] += _one_for_each(targets, weight)
    return pairs


def _one_for_each(targets: list[Any], weight: Any) -> list[Any]:
    weights = weight if isinstance(weight, list) else [weight] * len(targets)
    if len(weights) != len(targets):
        raise InputError(
            f"source.query returned {counted(len(weights), 'weight')} for "
            f"{counted(len(targets), 'target')}. Return a weight for each target, or one weight "
            "for all. "
            "collect() leaves out nulls, so filter those first."
        )
    return weights


def _no_key(value: Any, takes_nodes: bool) -> InputError:
    if value is None:
        return InputError(
            "source.query returned a row whose source or target is missing (null). "
            "Give those nodes a key, or leave them out with WHERE ... IS NOT NULL."
        )
    return InputError(
        f"source.query must return keys, which are text or integers, but returned {value!r:.80}. "
        + (_RETURN_NODES if takes_nodes else "Return the key property, not the node.")
    )


def _is_key(value: Any) -> bool:
    return type(value) is str or type(value) is int


def _names(row: Row) -> Iterator[tuple[_End, Any]]:
    """Each way to name a node of this row, with its key."""
    yield from ((key, key) for key in row["keys"] if _is_key(key))
    yield from zip(map(_Handle, row["handles"]), row["keys"], strict=False)


def _tell_of_strangers(
    job: Job, pairs: _Pairs, ends: set[_End], rows: list[Row], findings: Findings
) -> None:
    source = job.source
    strangers = ends.difference(name for row in rows for name, _ in _names(row))
    if not strangers:
        return
    keys = sorted(repr(end) for end in strangers if _is_key(end))
    whose = f"any {' or '.join(source.label)} node"
    fault = (
        f"{len(keys):,} of the keys that source.query returns, such as {', '.join(keys[:3])}, "
        f"{agreeing(len(keys), 'is', 'are')} not the {source.identity} of {whose}."
        if keys
        else f"{len(strangers):,} of the nodes that source.query returns "
        f"{agreeing(len(strangers), 'is not among the', 'are not')} {source.nouns}."
    )
    if strangers != ends:
        total = sum(map(len, pairs.targets.values()))
        known = (some for start, some in pairs.targets.items() if start not in strangers)
        lost = total - sum(end not in strangers for end in chain.from_iterable(known))
        findings.warn(f"{fault} Their edges are left out: {lost:,} of {total:,}.")
        if lost > job.checks.max_source_loss * total:
            findings.grave.append(
                f"Only {total - lost:,} of the {counted(total, 'pair')} that source.query returns "
                f"join two {source.nouns}. Return their {source.identity} as source and target, or "
                "filter the others out in the query (checks.max_source_loss)."
            )
    elif source.identity.plain and keys:
        raise InputError(f"{fault} Return that property as source and target.")
    else:
        raise InputError(f"{fault} {_RETURN_NODES}")


def _refuse_shared_keys(source: Source, ends: set[_End], rows: list[Row]) -> None:
    """The query knows nothing of partitions and conditions, so its keys must be unique without."""
    places: dict[_End, tuple[Any, Partition]] = {}
    for row in rows if source.partition_by or source.node_filters else ():
        place = (row["chosen"], row["partition"] if row["chosen"] else None)
        for key in ends.intersection(filter(_is_key, row["keys"])):
            if places.setdefault(key, place) != place:
                raise InputError(
                    f"source.query returns the key {key!r}, which another node has too, in another "
                    f"partition or outside the conditions. {_RETURN_NODES}"
                )
