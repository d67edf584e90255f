"""The words of a text in any script. One that is written without spaces gives pairs of letters."""

import re
import unicodedata
from collections import Counter

_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff"
)
_RUNS = re.compile(f"([{_UNSPACED}]+)|([^ {_UNSPACED}]+)")
_IS_UNSPACED = re.compile(f"[{_UNSPACED}]").match


class _Spacing(dict[int, str]):
    """Keeps letters, digits and marks. The marks are why `\\w` will not do: Hindi's vowels are."""

    def __missing__(self, code: int) -> str:
        self[code] = chr(code) if unicodedata.category(chr(code))[0] in "LMN" else " "
        return self[code]


_SPACING = _Spacing()


def plain_text(text: str) -> str:
    """In lower case, with one space for whatever parts two words."""
    return " ".join(unicodedata.normalize("NFKC", text).lower().translate(_SPACING).split())


def words_of(text: str) -> set[str]:
    words: set[str] = set()
    for run, word in _RUNS.findall(plain_text(text)):
        if run:
            words.update(run[at : at + 2] for at in range(max(len(run) - 1, 1)))
        elif len(word) > 1 and not word.isdigit():
            words.add(word)
    return words


def without_strays(phrase: str, texts: list[str], count: int) -> str:
    """Less an end that belongs to the next word: one so common that it is not in the phrase.

    That shows where all `count` texts that have the phrase go on with the same letter.
    """

    def goes_on(pattern: str) -> bool:
        letters = Counter(found[1] for text in texts if (found := re.search(pattern, text)))
        return max(letters.values(), default=0) >= count

    if not _IS_UNSPACED(phrase):
        return phrase
    start, end = goes_on(f"([{_UNSPACED}]){phrase}"), goes_on(f"{phrase}([{_UNSPACED}])")
    return phrase[start : len(phrase) - end] if len(phrase) - start - end > 1 else phrase


def joined_phrase(first: str, second: str) -> str | None:
    """The phrase in which one follows the other. Pairs of letters follow by overlapping."""
    if not (_IS_UNSPACED(first[-1]) or _IS_UNSPACED(second)):
        return f"{first} {second}"
    return first + second[1:] if first[-1] == second[0] else None
