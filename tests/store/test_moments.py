from datetime import UTC, datetime

import pytest

from microclust_core.store.serving.moments import end_of


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("2024-02-28", "2024-02-28 23:59"),
        ("2024-02", "2024-02-29 23:59"),
        ("2024-12", "2024-12-31 23:59"),
        ("2024-02-28T10:00+02:00", "2024-02-28 08:00"),
        ("2024-02-28 10:00", "2024-02-28 10:00"),
        ("30d", "2026-04-20 12:00"),
        ("last-month", "2026-04-30 23:59"),
        ("last-quarter", "2026-03-31 23:59"),
        ("last-year", "2025-12-31 23:59"),
        *((text, None) for text in ("2024-13", "01/02/2024", "9999999999d", "9999-12-31", "")),
    ],
)
def test_a_period_stands_for_its_end(text, end):
    found = end_of(text, datetime(2026, 5, 20, 12, tzinfo=UTC))
    assert (found and f"{found.astimezone(UTC):%Y-%m-%d %H:%M}") == end
