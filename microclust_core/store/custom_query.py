"""Run a job's own source query, once it is clear that it only reads, and not the job's output."""

import re
from collections import defaultdict
from typing import Any

from microclust_core.model.arrays import Key
from microclust_core.model.errors import InputError
from microclust_core.model.job import BOOKKEEPING_LABELS, Output
from microclust_core.store.database import Transaction
from microclust_core.store.jobs import JobStore

_TOKENS = re.compile(
    r"""//[^\n]*|/\*.*?\*/|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?P<name>`(?:``|[^`])*`|\w+)""",
    re.DOTALL,
)
_RELATIONSHIPS = re.compile(r"\)\s*<?\s*-\s*(?:\[(?P<inside>.*?)\]\s*)?-\s*>?\s*[({*+]", re.DOTALL)
_NAMED_TYPES = re.compile(
    r"\s*\w*\s*(?::|\bIS\b)[\w\s|:()]+(?:$|[*{]|\$\w|\bWHERE\b)", re.IGNORECASE
)


def read_pairs(store: JobStore) -> dict[Key, list[Key]]:
    """The targets that the query returns for each source."""
    source = store.job.source
    query = (source.query or "").strip().removesuffix(";")
    refuse_reading_output(query, store.job.output)

    def read(transaction: Transaction) -> dict[Key, list[Key]]:
        explained = transaction.stream(f"EXPLAIN {query}", source.parameters)
        columns = explained.keys()
        if explained.consume().query_type != "r":
            raise InputError("source.query must only read, but it writes. Take the writes out.")
        if not {"source", "target"} <= set(columns):
            raise InputError(
                "source.query must return the columns source and target, as in `RETURN a.id AS "
                f"source, b.id AS target`, but it returns {', '.join(columns) or 'none'}."
            )
        at_source, at_target = columns.index("source"), columns.index("target")
        pairs: dict[Key, list[Key]] = defaultdict(list)
        for record in transaction.stream(query, source.parameters):
            found = record[at_target]
            targets = found if isinstance(found, list) else [found]
            pairs[_checked(record[at_source])].extend(map(_checked, targets))
        return pairs

    return store.database.transact(read, write=False)


def refuse_reading_output(query: str, output: Output) -> None:
    """Refuse a query that names the output, or has a pattern that any relationship would match."""
    own = {*output.model_dump().values(), *BOOKKEEPING_LABELS}

    def simplify(token: re.Match[str]) -> str:
        name = token["name"]
        if not name:
            return " "
        if name.startswith("`"):
            name = name[1:-1].replace("``", "`")
        if name in own:
            raise InputError(
                f"source.query would read the job's own output, {name}. Take it out of the query, "
                "or choose another name under output."
            )
        return name if name.isidentifier() else "x"

    for pattern in _RELATIONSHIPS.finditer(_TOKENS.sub(simplify, query)):
        if not _NAMED_TYPES.match(pattern["inside"] or ""):
            raise InputError(
                "source.query has a relationship pattern that does not name its types, so it "
                "would read the job's own output too. Name them, as in (a)-[:SUPPLIES|OWNS]-(b)."
            )


def _checked(key: Any) -> Key:
    if type(key) is str or type(key) is int:
        return key
    if key is None:
        raise InputError(
            "source.query returned a row whose source or target is missing (null). "
            "Give those nodes a key, or leave them out with WHERE ... IS NOT NULL."
        )
    raise InputError(
        f"source.query must return keys, which are text or integers, but returned {key!r:.80}. "
        "Return the key property, not the node."
    )
