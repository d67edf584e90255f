"""The business time that a run is for. Conditions go by its day, in UTC."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

from microclust_core.data.errors import InputError

_MONTHS = {"month": 1, "quarter": 3, "year": 12}


class AsOf(NamedTuple):
    at: datetime
    given: bool = False
    """Whether someone named it. Only then does `last_days` leave out what is later."""

    @property
    def day(self) -> date:
        return self.at.astimezone(UTC).date()


def now() -> AsOf:
    return AsOf(datetime.now(UTC))


def given_as_of(value: Any, name: str = "as_of") -> AsOf:
    """A day stands for its end, and a time without a zone is in UTC."""
    if isinstance(value, str):
        text = value.strip()
        try:
            value = datetime.fromisoformat(text) if len(text) > 10 else date.fromisoformat(text)
        except ValueError:
            value = text
    if not isinstance(value, date) or not 1 < value.year < date.max.year:
        raise InputError(
            f"{name} must be a date such as 2012-12-31, or an ISO time, not {value!r}."
        )
    if not isinstance(value, datetime):
        value = datetime.combine(value, time.max)
    at = datetime.fromisoformat(value.isoformat())  # No subclass, of pandas or of Airflow.
    return AsOf(at.astimezone(UTC) if at.tzinfo else at.replace(tzinfo=UTC), given=True)


def in_words(at: datetime) -> str:
    at = at.astimezone(UTC)
    return str(at.date()) if at.time() == time.max else f"{at:%Y-%m-%d %H:%M} UTC"


def period_ends(first: date, last: date, period: str) -> Iterator[date]:
    """From the one day to the other, each that ends a period. A week ends on Sunday."""
    for day in (first + timedelta(count) for count in range((last - first).days + 1)):
        if period in _MONTHS:
            is_end = (day + timedelta(1)).day == 1 and day.month % _MONTHS[period] == 0
        else:
            is_end = period == "day" or day.isoweekday() == 7
        if is_end:
            yield day
