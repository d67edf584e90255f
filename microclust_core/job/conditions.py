"""Which values of a property count, on a relationship or on a node."""

import json
import math
import re
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from microclust_core.job.sections import Count, Name, Section, listed

AS_OF = "as_of"
_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def _storable(value: Any) -> Any:
    if (type(value) is int and abs(value) >= 2**63) or (
        type(value) is float and not math.isfinite(value)
    ):
        raise ValueError(f"must be a number that Neo4j can compare, not {value}")
    return value


def _number_or_date(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError):
            return value if value == AS_OF else date.fromisoformat(value)
    if value is not None and type(value) not in (int, float, date):
        raise ValueError(f"must be a number or a date such as 2025-01-31, or as_of, not {value!r}")
    return _storable(value)


def _single_value(value: Any) -> Any:
    """A quoted date is a date too, since the stored job is JSON, which cannot tell them apart."""
    if isinstance(value, str) and _DAY.fullmatch(value):
        with suppress(ValueError):
            return date.fromisoformat(value)
    if isinstance(value, list | tuple):
        raise ValueError("takes one value. For any of several, use `in: [a, b]`")
    if value is not None and type(value) not in (str, int, float, bool, date):
        raise ValueError(f"must be text, a number, true, false or a date, not {value!r:.60}")
    return _storable(value)


def _alike(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("must not be an empty list")
    if all(isinstance(value, date | None) for value in values):
        return values
    return tuple(str(value) if isinstance(value, date) else value for value in values)


Bound = Annotated[int | float | date | Literal["as_of"] | None, BeforeValidator(_number_or_date)]
Value = Annotated[Any, BeforeValidator(_single_value)]
Values = Annotated[tuple[Value, ...], BeforeValidator(listed), AfterValidator(_alike)]


class Condition(Section):
    """A value must meet all that is given. Both ends of a range are included."""

    min: Bound = None
    """The lowest number or date to keep. `as_of` stands for the day that the run is for."""
    max: Bound = None
    """The highest number or date to keep. `as_of` works here too."""
    last_days: Count | None = None
    """Keep the dates from this many days before the run's day."""
    equals: Value = None
    """Keep this one text, number, date, `true` or `false`."""
    among: Values | None = Field(None, alias="in")
    """Keep any value of this list. With `null` in the list, also keep what lacks the property."""
    is_null: Annotated[bool, Field(strict=True)] | None = None
    """`true` keeps what lacks the property, and `false` keeps what has it."""
    or_missing: Annotated[bool, Field(strict=True)] = False
    """Beside a range or `equals`, also keep what lacks the property."""

    @property
    def names_as_of(self) -> bool:
        return AS_OF in (self.min, self.max)

    @property
    def is_range(self) -> bool:
        return (self.min, self.max, self.last_days) != (None, None, None)

    @property
    def wanted(self) -> list[Any]:
        """The values of `equals` or `in`."""
        return [value for value in (self.equals, *(self.among or ())) if value is not None]

    @property
    def holds_dates(self) -> bool:
        values = (self.min, self.max, *self.wanted)
        return (
            bool(self.last_days)
            or self.names_as_of
            or any(isinstance(value, date) for value in values)
        )

    @property
    def takes_null(self) -> bool:
        """Whether what lacks the property counts."""
        return bool(self.is_null) or self.or_missing or None in (self.among or ())

    def __str__(self) -> str:
        """As in a job file."""
        given = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        pairs = (f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in given.items())
        return "{" + ", ".join(pairs) + "}"

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        kinds = self.is_range + (self.equals is not None) + (self.among is not None)
        if not kinds and self.is_null is None:
            raise ValueError(
                "needs min, max, last_days, equals, in or is_null. "
                "For a property that is absent, write {is_null: true}"
            )
        if self.or_missing and self.is_null is not None:
            raise ValueError("takes or_missing or is_null, but not both")
        if kinds > 1:
            raise ValueError("takes only one of equals, in, and a range")
        if kinds and self.is_null is not None and self.is_null != (None in (self.among or ())):
            raise ValueError(
                "cannot be both absent and compared. To allow either, write `in: [a, null]`, or "
                "add `or_missing: true`"
            )
        ends: list[Any] = [end for end in (self.min, self.max) if end not in (None, AS_OF)]
        if self.holds_dates and not all(isinstance(end, date) for end in ends):
            raise ValueError("mixes a number with a date")
        if ends != sorted(ends):
            raise ValueError("has a min above its max")
        return self


def _spelt_out(given: Any) -> Any:
    if isinstance(given, dict | Condition):
        return given
    kind = "is_null" if given is None else "in" if isinstance(given, list) else "equals"
    value = json.dumps(True if given is None else given, default=str, ensure_ascii=False)
    raise ValueError(f"must be a condition, such as {{{kind}: {value:.60}}}")


Conditions = dict[Name, Annotated[Condition, BeforeValidator(_spelt_out)]]


class Filter(NamedTuple):
    """One condition of a source, and what it applies to."""

    place: str
    """In the job file."""
    property: str
    condition: Condition
    only: str | None = None
    """The one type or label that it is for."""
