"""Load the .cypher files, and put a job's names into them.

Each file is valid Cypher as it stands, written for companies that share directors. A name in
backticks stands for the job's name for that thing. Values always travel as parameters.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from microclust_core.model.job import Output, Source

_PACKAGE = Path(__file__).parents[1]
# The wheel holds the files inside the package; a checkout holds them beside it.
CYPHER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"

_STAND_INS = re.compile(
    r"(?P<comment>//.*)"
    r"|\[(?P<relationship>\w+):`SHARES_DIRECTOR`\]"
    r"|(?P<record>\w+)\.`products`"
    r"|`(?P<name>\w+)`"
)


def quote(name: str) -> str:
    """Any label, type or property as a Cypher identifier."""
    # Cypher decodes \uXXXX even inside backticks, so a backslash could smuggle one in.
    return "`" + name.replace("\\", "\\u005C").replace("`", "``") + "`"


@cache
def cypher_file(name: str) -> str:
    return (CYPHER / f"{name}.cypher").read_text(encoding="utf-8")


class Statements:
    """The Cypher files in the terms of one source and one output."""

    def __init__(self, source: Source, output: Output) -> None:
        self._source = source
        self._output = output
        self._names = {
            "Company": _any_of(source.label),
            "ticker": quote(source.key),
            "name": quote(source.display or source.key),
            "MicroCluster": quote(output.cluster_label),
            "IN_CLUSTER": quote(output.membership_type),
            "POLISHED": quote(output.polished_type),
        }
        self._conditions = list(_conditions(source))
        self.parameters = {f"bound{i}": bound for i, (_, _, bound) in enumerate(self._conditions)}

    def __getitem__(self, name: str) -> str:
        return _STAND_INS.sub(self._replace, cypher_file(name))

    def _replace(self, match: re.Match[str]) -> str:
        if match["relationship"]:
            return self._source_relationship(match["relationship"])
        if match["record"]:
            return self._items(match["record"])
        return match["comment"] or self._names[match["name"]]

    def _source_relationship(self, variable: str) -> str:
        if not self._source.types:
            # A custom query does not say which relationships it follows.
            return f"[{variable}:!{self._names['IN_CLUSTER']}&!{self._names['POLISHED']}]"
        tests = " AND ".join(
            test.format(value=f"{variable}.{quote(name)}", bound=f"$bound{i}")
            for i, (name, test, _) in enumerate(self._conditions)
        )
        return f"[{variable}:{_any_of(self._source.types)}{' WHERE ' + tests if tests else ''}]"

    def _items(self, variable: str) -> str:
        records = self._source.records
        assert records, "only a job on records has items"
        if records.property:
            return f"{variable}.{quote(records.property)}"
        label = f":{quote(records.label)}" if records.label else ""
        key = f"item.{quote(records.key)}" if records.key else "null"
        pattern = f"({variable})-{self._source_relationship('r')}-(item{label})"
        return f"[{pattern} | coalesce({key}, elementId(item))]"


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(quote, names))


def _conditions(source: Source) -> Iterator[tuple[str, str, Any]]:
    """The property, the test and the bound of each condition on source relationships."""
    for name, wanted in source.where.items():
        # Dates, date-times and ISO texts do not compare with each other, but all begin with a day.
        value = "date(left(toString({value}), 10))" if wanted.holds_dates else "{value}"
        if wanted.min is not None:
            yield name, value + " >= {bound}", wanted.min
        if wanted.max is not None:
            yield name, value + " <= {bound}", wanted.max
        if wanted.last_days is not None:
            yield name, value + " >= date() - duration({{days: {bound}}})", wanted.last_days
