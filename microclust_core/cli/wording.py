"""Reword the library's errors for the command line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from microclust_core.data.errors import InputError, LimitError

_KEYWORD = re.compile(r"(?<![\w'\"-])((?:max|min)_[a-z]+|(?<=Raise )the threshold)(?![\w'\"])")


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


@contextmanager
def worded_for_flags(*, records: bool = False) -> Iterator[None]:
    """The library's remedies name keywords, such as max_edges. Here the user types --max-edges."""

    def flag(found: re.Match[str]) -> str:
        keyword = found[0].removeprefix("the ")
        of_records = records and keyword in ("threshold", "min_common")
        return flag_of("record_" + keyword if of_records else keyword)

    try:
        yield
    except (InputError, LimitError) as error:
        step = "Cannot compare the records. " if records and isinstance(error, InputError) else ""
        error.args = (step + _KEYWORD.sub(flag, str(error)),)
        raise
