"""The entities, such as ``&amp;`` and ``&#233;``, with which GML and Pajek spell characters."""

import html
import re
from html.entities import html5

_ENTITY = re.compile(r"&(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{1,30});")


def unescaped(text: str) -> str:
    """Trimmed, and with its characters. Unlike in HTML, ``Print&copy`` has no entity."""
    return (_ENTITY.sub(_character, text) if "&" in text else text).strip()


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0]) if entity[1][0] == "#" else html5.get(entity[0][1:], entity[0])
