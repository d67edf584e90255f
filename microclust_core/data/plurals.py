"""Numbers with words that agree with them, for messages."""

import re
from typing import SupportsInt

_IRREGULAR = {"vertex": "vertices"}


def counted(number: SupportsInt, noun: str) -> str:
    """The number and its noun, which may have other words in front.

    >>> counted(1, "vertex"), counted(1200, "source vertex"), counted(0, "batch")
    ('1 vertex', '1,200 source vertices', '0 batches')
    """
    return f"{int(number):,} {agreeing(number, noun, _plural(noun))}"


def agreeing(number: SupportsInt, one: str, several: str) -> str:
    """The words that go with the number, such as a verb."""
    return one if int(number) == 1 else several


def _plural(noun: str) -> str:
    before, space, last = noun.rpartition(" ")
    regular = re.sub("(?<=[^aeiou])y$", "ie", last) + "e" * last.endswith(("ch", "s", "x")) + "s"
    return before + space + _IRREGULAR.get(last, regular)
