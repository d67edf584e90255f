"""Names and values as Cypher text."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any


def quote(name: str) -> str:
    """Any label, type or property as a Cypher identifier."""
    # Cypher decodes \uXXXX even inside backticks, so a backslash could smuggle one in.
    return "`" + name.replace("\\", "\\u005C").replace("`", "``") + "`"


def any_of(names: Iterable[str]) -> str:
    return "|".join(map(quote, names))


def none_of(names: Iterable[str]) -> str:
    return "&".join(f"!{quote(name)}" for name in names) or "%"


def literal(value: Any) -> str:
    """A parameter's value, for a person to paste. Statements that we run get parameters."""
    if isinstance(value, datetime):
        return f"{'datetime' if value.tzinfo else 'localdatetime'}('{value.isoformat()}')"
    if isinstance(value, date):
        return f"date('{value}')"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, Mapping):
        names = (name if name.isidentifier() else quote(name) for name in value)
        return "{" + ", ".join(map("{}: {}".format, names, map(literal, value.values()))) + "}"
    return json.dumps(value, ensure_ascii=False)


class Parameters(dict[str, Any]):
    def of(self, value: Any, stem: str) -> str:
        """The parameter that carries a value."""
        for name, held in self.items():
            if name.rstrip("0123456789") == stem and repr(held) == repr(value):
                return f"${name}"
        name = f"{stem}{len(self)}"
        self[name] = value
        return f"${name}"
