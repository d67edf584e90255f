"""The query library in cypher/queries: what it holds, and running it for a job."""

import json
import logging
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from microclust_core.model.errors import InputError
from microclust_core.store.statements import CYPHER, cypher_file

if TYPE_CHECKING:
    from microclust_core.store.database import Row
    from microclust_core.store.jobs import JobStore

logger = logging.getLogger(__name__)

_PARAMETER = re.compile(r"^//\s+\$(\w+)\s+(.*?)(?: \((\d+)\))?$", re.MULTILINE)
_KEY_PARAMETERS = ("key", "other")
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Query:
    """A query as its file's opening comment describes it. Whole numbers have a default."""

    name: str
    purpose: str
    required: dict[str, str]
    defaults: dict[str, int]

    @property
    def statement(self) -> str:
        return f"queries/{self.name}"


def library() -> dict[str, Query]:
    names = sorted(path.stem for path in (CYPHER / "queries").glob("*.cypher"))
    return {name: _describe(name) for name in names}


def find_query(name: str) -> Query:
    queries = library()
    if query := queries.get(name.removesuffix(".cypher").replace("-", "_")):
        return query
    near = get_close_matches(name, queries, n=1)
    hint = f"Did you mean {near[0]!r}?" if near else f"Choose from {', '.join(queries)}."
    raise InputError(f"There is no query named {name!r}. {hint}")


def _describe(name: str) -> Query:
    text = cypher_file(f"queries/{name}")
    parameters = [found for found in _PARAMETER.findall(text) if found[0] != "job"]
    return Query(
        name,
        purpose=text.partition("\n")[0].removeprefix("// "),
        required={name: meaning for name, meaning, default in parameters if not default},
        defaults={name: int(default) for name, _, default in parameters if default},
    )


def bind(store: "JobStore", query: Query, given: Mapping[str, str]) -> dict[str, Any]:
    """Turn the text of a command line into the query's parameters."""
    fitting = "shared_items" if store.job.source.records else "shared_partners"
    if query.name.startswith("shared_") and query.name != fitting:
        raise InputError(f"{query.name} does not fit this job's kind of source. Use {fitting}.")
    known = [*query.required, *query.defaults]
    for name in given.keys() - set(known):
        takes = ", ".join(known) or "none"
        raise InputError(f"{query.name} has no parameter {name!r}. It takes {takes}.")
    for name, meaning in query.required.items():
        if name not in given:
            raise InputError(f"{query.name} needs {meaning}. Add --param {name}=...")
    run = store.state().run
    integers = {*query.defaults, *(_KEY_PARAMETERS if run and run.integer_keys else ())}
    typed = {k: _integer(k, v) if k in integers else v for k, v in given.items()}
    for name in query.defaults.keys() & typed.keys():
        if int(typed[name]) < 0:
            raise InputError(f"The parameter {name} must not be negative.")
    return query.defaults | typed


def _integer(name: str, text: str) -> int:
    if not re.fullmatch(r"-?\d{1,19}", text) or abs(int(text)) >= 2**63:
        raise InputError(f"The parameter {name} must be a whole number, not {text!r}.")
    return int(text)


def run_query(store: "JobStore", query: Query, parameters: Mapping[str, Any]) -> list["Row"]:
    """The query's rows, read again if a switch may have cut into them."""
    deadline = time.monotonic() + store.job.publishing.lease_seconds
    while True:
        before, rows = _revision(store), store.read(query.statement, **parameters)
        # A revision that stays odd with no live run is that of a crash, and nothing is moving.
        steady = _revision(store) == before and not (before % 2 and store.state().owner)
        if steady or query.name in ("runs", "revision"):
            return rows
        if time.monotonic() > deadline:
            logger.warning("A run is switching the clusters: these rows may mix old and new.")
            return rows
        time.sleep(_POLL_SECONDS)


def _revision(store: "JobStore") -> int:
    return sum(row["revision"] for row in store.read("queries/revision"))


def why_empty(store: "JobStore", parameters: Mapping[str, Any]) -> str:
    """Tell a mistyped key from one that has no answer."""
    source = store.job.source
    for key in (parameters[name] for name in _KEY_PARAMETERS if name in parameters):
        if not store.read("source/exists", key=key)[0]["found"]:
            return f"No {' or '.join(source.label)} node has the {source.key} {key!r}."
    return "No rows."


def for_browser(store: "JobStore", query: Query, parameters: Mapping[str, Any]) -> str:
    """The query in the job's names, after the command that sets its parameters in Neo4j Browser."""
    text = store.statements[query.statement]
    used = {k: v for k, v in {**store.parameters, **parameters}.items() if f"${k}" in text}
    literals = ", ".join(f"{name}: {_literal(value)}" for name, value in used.items())
    return f":params {{{literals}}};\n{text.rstrip()};"


def _literal(value: Any) -> str:
    if isinstance(value, date):
        return f"date('{value}')"
    return json.dumps(value, ensure_ascii=False)
