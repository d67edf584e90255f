"""Say so when an option that takes one value is given several, of which only the last counts."""

import logging
from collections import Counter
from typing import Any

from typer.core import TyperCommand

from microclust_core.data.redaction import redacted

logger = logging.getLogger(__name__)

_OF_KEYS = ("source", "target", "key")


class MindsRepeats(TyperCommand):
    """A script may repeat an option to overrule it, so this is a warning and no error."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(args=list(args))
        for option, count in Counter[Any](order).items():
            if count > 1 and not (option.multiple or option.is_flag):
                hint = " For a key of several columns, put commas between their names."
                warn_of_repeat(
                    option.opts[0], values[option.name], hint * (option.name in _OF_KEYS)
                )
        return super().parse_args(ctx, args)


def warn_of_repeat(flag: str, last: str, hint: str = "") -> None:
    logger.warning(
        "%s is given more than once, and only its last value, %r, counts.%s",
        *(flag, redacted(last), hint),
    )
