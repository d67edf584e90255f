"""What identifies a source node, and how that is written as one key.

A key of one property is that property's value. Any other is a text: the label if each label has
its own key, and then each value, with colons between them. In a label and in every value but the
last, `%` is written `%25` and `:` is written `%3A`.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from microclust_core.data.errors import InputError

ESCAPES = (("%", "%25"), (":", "%3A"))


@dataclass(frozen=True)
class Identity:
    properties: Mapping[str | None, tuple[str, ...]]
    """By label, or under None for all labels. A node's first label that has a whole key counts."""

    @property
    def by_label(self) -> bool:
        return None not in self.properties

    @property
    def plain(self) -> str | None:
        """The property, if its value is the key as it stands."""
        names = self.properties.get(None, ())
        return names[0] if len(names) == 1 else None

    def __str__(self) -> str:
        """The form of a key, such as `ticker`, `tenant:name` or `Company:ticker or Bank:lei`."""
        forms = ((label, *names) if label else names for label, names in self.properties.items())
        return " or ".join(map(":".join, forms))

    def text_of(self, given: Any) -> str:
        """A key that may be given as a list of values or a mapping of properties, also in JSON."""
        if self.plain:
            return str(given)
        if isinstance(given, str) and given.startswith(("[", "{")):
            with suppress(ValueError):
                given = json.loads(given)
        if isinstance(given, Mapping):
            labels = [k for k, names in self.properties.items() if set(names) == set(given)]
            if len(labels) != 1:
                raise InputError(f"Cannot tell a node by {given!r}. Write its key as {self}.")
            given = [*filter(None, labels), *map(given.get, self.properties[labels[0]])]
        return joined(given) if isinstance(given, list | tuple) and given else str(given)

    def lookup(self, text: str) -> Any:
        """The parameter that finds a key's node: for each property, what its value may be.

        Without its label, a key is looked for under every label.
        """
        if not self.by_label:
            return _values(text, len(self.properties[None]))
        for label, names in self.properties.items():
            if text.startswith(prefix := joined([label, ""])):
                return {label: _values(text.removeprefix(prefix), len(names))}
        return {label: _values(text, len(names)) for label, names in self.properties.items()}


def joined(values: Sequence[Any]) -> str:
    *firsts, last = (str(value).lower() if type(value) is bool else str(value) for value in values)
    for plain, escaped in ESCAPES:
        firsts = [text.replace(plain, escaped) for text in firsts]
    return ":".join([*firsts, last])


def _values(text: str, count: int) -> list[list[Any]]:
    *firsts, last = text.split(":", count - 1)
    if len(firsts) < count - 1:
        return [[] for _ in range(count)]
    for plain, escaped in reversed(ESCAPES):
        firsts = [part.replace(escaped, plain) for part in firsts]
    return [list(values_written(part)) for part in (*firsts, last)]


def values_written(text: str) -> Iterator[Any]:
    """The values that Cypher's toString writes as this text."""
    yield text
    if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text) and -(2**63) <= int(text) < 2**63:
        yield int(text)
    elif re.fullmatch(r"-?[0-9]+\.[0-9]+(E-?[0-9]{1,2})?", text):
        yield float(text)
    elif text in ("true", "false"):
        yield text == "true"
    elif re.match(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            yield datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
