"""Which way an edge is followed."""

from typing import Literal, TypeAlias

from microclust_core.data.errors import InputError

Direction: TypeAlias = Literal["out", "in", "both"]


def check_direction(direction: object) -> None:
    if direction not in ("out", "in", "both"):
        raise InputError(f"direction must be out, in or both, not {direction!r}.")
