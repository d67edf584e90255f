"""The query library in cypher/queries, as its files describe it."""

import re
from dataclasses import dataclass

from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.store.statements.templates import CYPHER, cypher_file

_PARAMETER = re.compile(r"^//\s+\$(\w+)\s+(.*?)(?: \((\w+)\))?$", re.MULTILINE)


@dataclass(frozen=True)
class LibraryQuery:
    """A query as its file's opening comment describes it. A default stands in brackets."""

    name: str
    purpose: str
    required: dict[str, str]
    defaults: dict[str, int | str]

    @property
    def statement(self) -> str:
        return f"queries/{self.name}"


def library() -> dict[str, LibraryQuery]:
    names = sorted(path.stem for path in (CYPHER / "queries").glob("*.cypher"))
    return {name: _describe(name) for name in names}


def find_query(name: str) -> LibraryQuery:
    queries = library()
    if query := queries.get(name.removesuffix(".cypher").replace("-", "_")):
        return query
    hint = did_you_mean(name, queries, f"Choose from {', '.join(queries)}.")
    raise InputError(f"There is no query named {name!r}.{hint}")


def _describe(name: str) -> LibraryQuery:
    text = cypher_file(f"queries/{name}")
    parameters = [found for found in _PARAMETER.findall(text) if found[0] != "job"]
    return LibraryQuery(
        name,
        purpose=text.partition("\n")[0].removeprefix("// "),
        required={name: meaning for name, meaning, default in parameters if not default},
        defaults={
            name: int(default) if default.isdigit() else default
            for name, _, default in parameters
            if default
        },
    )
