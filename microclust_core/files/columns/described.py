"""A column that describes clusters. Its text may really be lists, or numbers with gaps."""

import logging
import re
import unicodedata
from typing import Any

from microclust_core.data.cells import Cell, cell_of

_log = logging.getLogger(__name__)

_LISTED = re.compile(r"""\"([^"]*)"|'([^']*)'|([^,\s][^,]*)""")
_LIST, _SHARE_OF_LISTS = re.compile(r"[^;|]{1,40}(?:[;|][^;|]{1,40})+"), 0.1
_NUMBER, _CODE = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?"), re.compile(r"0\d+|\d{19,}")
_DATE = r"\d\d?[-./ ]+(\d\d?|[^\W\d]{3,9})[-./ ,]+\d{2,4}|[^\W\d]{3,9}\.? \d\d?,? \d{4}"
_AMOUNT = r"[^\w\s]\s?\d[\d.,]*|\d[\d.,]*(\s?[^\w\s]| [^\W\d]{1,3})"
_UNREAD = re.compile(f"{_DATE}|{_AMOUNT}")
_MOST = 0.8


def items_in_brackets(text: str) -> list[str]:
    """Of a list as Python or JSON prints it."""
    return list(map("".join, _LISTED.findall(text[1:-1])))


def cells_in(values: list[Any], subject: str) -> list[Cell]:
    """`subject` names the column in a warning."""
    texts = [value for value in values if isinstance(value, str) and value.strip()]
    plain = {text: unicodedata.normalize("NFKC", text).strip() for text in texts}
    others = [text for text in texts if not _NUMBER.fullmatch(plain[text])]
    if not texts or any(map(_CODE.fullmatch, plain.values())):
        return list(map(cell_of, values))
    if all(text.startswith("[") and text.endswith("]") for text in texts):
        return [cell_of(items_in_brackets(value or "")) for value in values]
    if sum(bool(_LIST.fullmatch(text)) for text in texts) > _SHARE_OF_LISTS * len(texts):
        return [cell_of(value and re.split("[;|]", value)) for value in values]
    if len(others) <= (1 - _MOST) * len(texts):
        if others:
            _log.warning(
                "%s holds numbers, so other values count as missing: %s, such as %r.",
                *(subject, f"{len(others):,}", others[0]),
            )
        numbers = {text: float(own) for text, own in plain.items() if _NUMBER.fullmatch(own)}
        return [cell_of(numbers.get(value)) for value in values]
    if sum(bool(_UNREAD.fullmatch(plain[text])) for text in texts) >= _MOST * len(texts):
        _log.warning(
            "%s is read as text, though it has values such as %r. To compare them by size, write "
            "numbers without units, and dates as 2026-03-31.",
            *(subject, texts[0]),
        )
    return list(map(cell_of, values))
