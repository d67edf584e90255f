"""From a time as people say it to the run whose clusters readers had then."""

import logging
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from typing import NamedTuple

from microclust_core.data.errors import InputError
from microclust_core.data.runs.as_of import in_words
from microclust_core.data.runs.run import business_time
from microclust_core.store.jobs import JobStore
from microclust_core.store.statements.templates import cypher_file

logger = logging.getLogger(__name__)

_FORMS = (
    "Give a run's id, a date such as 2026-03-31, a month, an ISO time, 30d for so many days ago, "
    "or one of now, previous, last-month, last-quarter and last-year."
)
_MONTHS = {"last-month": 1, "last-quarter": 3, "last-year": 12}
_TICK = timedelta(microseconds=1)


class Moment(NamedTuple):
    generation: int
    run_id: str
    at: datetime | None = None

    def __str__(self) -> str:
        return f"the run of {in_words(self.at)}" if self.at else "the start"


_START = Moment(0, "")


class Timeline:
    """The runs whose clusters can still be rebuilt, in all partitions in scope."""

    def __init__(self, store: JobStore) -> None:
        asked = {"job": store.job.name, "partitions": store.scope.partitions}
        rows = [row["run"] for row in store.database.read(cypher_file("history/runs"), **asked)]
        self._statuses = {run["runId"]: run["status"] for run in rows}
        shown = sorted((r for r in rows if r.get("generation")), key=lambda r: r["generation"])
        if not shown:
            raise InputError(f"Job {store.job.name!r} has published nothing yet. Refresh it first.")
        oldest = {run.get("partition"): run for run in reversed(shown)}.values()
        # Before its first run a partition had no clusters, which is as good as a record.
        cut = max((r["generation"] for r in oldest if r["born"] != r["clusters"]), default=0)
        last = {
            run["runId"]: Moment(run["generation"], run["runId"], business_time(run))
            for run in shown
        }
        self._every = sorted(last.values())
        self._runs = [moment for moment in self._every if moment.generation >= cut]

    def span(self, since: str, until: str) -> tuple[Moment, Moment]:
        """What is older than the kept runs starts at the oldest, with a warning."""
        late = self.at("until", until)
        early = self._before(late) if since == "previous" else self._find("since", since)
        if early is None:
            early = self._runs[0]
            logger.warning("No run from before %s is kept, so this starts at %s.", since, early)
        if early > late:
            raise InputError(f"since is {early}, which is after until, {late}. Swap them.")
        return early, late

    def at(self, name: str, text: str) -> Moment:
        found = self._find(name, text)
        if found is None or found not in self._runs:
            raise InputError(
                f"{name} is {text}, but the oldest that is kept is {self._runs[0]}, "
                f"{self._runs[0].run_id}. publishing.keep_runs says how many are kept."
            )
        return found

    def _find(self, name: str, text: str) -> Moment | None:
        text, by_id = text.strip(), {moment.run_id: moment for moment in self._runs}
        if text in ("now", "previous"):
            return self._runs[-1] if text == "now" else self._before(self._runs[-1])
        if (run_id := text.removeprefix("before ")) in by_id:
            return by_id[run_id] if run_id == text else self._before(by_id[run_id])
        if (status := self._statuses.get(run_id)) not in (None, "published", "superseded"):
            raise InputError(f"The run {run_id} is {status}, so it has no clusters. Name another.")
        if status or (re.fullmatch(r"\d{8}T\d{6}Z-\w+", run_id) and run_id < self._runs[0].run_id):
            return None
        if not (time := end_of(text, datetime.now(UTC))):
            near = get_close_matches(text, [*by_id, *_MONTHS], n=1, cutoff=0.8)
            hint = f"Did you mean {near[0]}?" if near else _FORMS
            raise InputError(
                f"{name} is {text!r}, which is neither a time nor the id of a kept run. {hint}"
            )
        return max((each for each in self._runs if each.at and each.at <= time), default=None)

    def _before(self, moment: Moment) -> Moment:
        """It need not be whole, since a difference reads only the changes after it."""
        return max((each for each in self._every if each < moment), default=_START)


def end_of(text: str, now: datetime) -> datetime | None:
    """The last instant of a day or month, in UTC unless the text says otherwise."""
    if months := _MONTHS.get(text):
        return datetime(now.year, (now.month - 1) // months * months + 1, 1, tzinfo=UTC) - _TICK
    with suppress(ValueError, OverflowError):
        if days := re.fullmatch(r"(\d+)d", text):
            return now - timedelta(int(days[1]))
        if month := re.fullmatch(r"(\d{4})-(\d\d)", text):
            later = datetime(int(month[1]), int(month[2]), 1, tzinfo=UTC) + timedelta(31)
            return later.replace(day=1) - _TICK
        time = datetime.fromisoformat(text)
        time = time if time.tzinfo else time.replace(tzinfo=UTC)
        return time if len(text) > len("2026-03-31") else time + timedelta(1) - _TICK
    return None
