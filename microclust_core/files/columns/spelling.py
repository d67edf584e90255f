"""Keys that differ only in how they are spelt, such as `2` and `2.0`, or `Ash` and `ASH`."""

import logging
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import partial, reduce

_log = logging.getLogger(__name__)

# What word processors and web pages put in place of the characters on a keyboard.
_TYPESET = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2019": "'", "\u200b": "", "\ufeff": ""})
# Each step takes all keys at once, with a NUL before and after each, which is many times faster.
_STEPS: dict[str, Callable[[str], str]] = {
    "an invisible space or an apostrophe": lambda t: t if t.isascii() else t.translate(_TYPESET),
    "the width or form of a character": partial(unicodedata.normalize, "NFKC"),
    "quotes": partial(re.compile(r"""\0(["'])([^\0]+)\1(?=\0)""").sub, "\0\\2"),
    "letter case": str.casefold,
    "a decimal point": partial(re.compile(r"(?<=\d)\.0+(?=\0)").sub, ""),
    "leading zeros": partial(re.compile(r"\x000+(?=\d+\0)").sub, "\0"),
}


def folded(
    keys: Iterable[str], steps: Iterable[Callable[[str], str]] = _STEPS.values()
) -> list[str]:
    """The one spelling that stands for each key."""
    text = "\0".join(["", *(key.replace("\0", "\1") for key in keys), ""])
    return reduce(lambda so_far, step: step(so_far), steps, text).split("\0")[1:-1]


def look_alikes(keys: list[str]) -> str | None:
    """If some of these distinct keys differ only in spelling, the sentences that say so."""
    plain = folded(keys)
    if plain == keys or not (surplus := len(keys) - len(set(plain))):
        return None
    first: dict[str, str] = {}
    pairs = ((first.setdefault(same, key), key) for same, key in zip(plain, keys, strict=True))
    pair = next(each for each in pairs if each[0] != each[1])
    alone = (cause for cause, step in _STEPS.items() if len(set(folded(pair, [step]))) == 1)
    more = f", and so do {surplus - 1:,} more" * (surplus > 1)
    return (
        f"The keys {pair[0]!a} and {pair[1]!a} differ only by {next(alone, 'their spelling')}, but "
        f"count as two{more}. If they are the same, spell them alike, or pass --fold-keys."
    )


def warn_of_look_alikes(origin: str, keys: list[str]) -> None:
    if found := look_alikes(keys):
        _log.warning("%s: %s", origin, found)
