"""Make a job's page, and keep it for a while: making it reads the whole source."""

import threading
import time
from concurrent.futures import Future, wait
from typing import NamedTuple

from microclust_airflow.connection import open_database
from microclust_airflow.explorer.dag_jobs import Shown
from microclust_core.explorer.page import render
from microclust_core.store.serving.history import StoredRun, read_runs
from microclust_core.store.serving.published import read_published

_KEPT_PAGES = 8
_KEPT_SECONDS = 3600


_Subject = tuple[Shown, str | None]


class _Page(NamedTuple):
    runs: list[StoredRun]
    expires: float
    text: str


_pages: dict[_Subject, _Page] = {}
_making: dict[_Subject, Future[str]] = {}


def page_of(shown: Shown, partition: str | None, patience: float | None) -> str | None:
    """The page, or None if it is still being made after `patience` seconds. Readers share that."""
    ours: Future[str] = Future()
    making = _making.setdefault((shown, partition), ours)
    if making is ours:
        threading.Thread(target=_make, args=((shown, partition), making), daemon=True).start()
    return making.result() if wait([making], patience).done else None


def _make(subject: _Subject, making: Future[str]) -> None:
    try:
        text = _current_page(subject)
    except BaseException as error:
        del _making[subject]
        making.set_exception(error)
    else:
        del _making[subject]
        making.set_result(text)


def _current_page(subject: _Subject) -> str:
    """A kept page serves until the record of any run changes."""
    shown, partition = subject
    with open_database(shown.conn_id) as database:
        runs, page = read_runs(database, shown.job), _pages.pop(subject, None)
        if not page or page.runs != runs or page.expires < time.monotonic():
            text = render(*read_published(database, shown.job, partition=partition))
            page = _Page(runs, time.monotonic() + _KEPT_SECONDS, text)
        _pages[subject] = page
    for least_recent in list(_pages)[:-_KEPT_PAGES]:
        _pages.pop(least_recent, None)
    return page.text
